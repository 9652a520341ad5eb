data <- partner_data()
binary <- ep_glm(outcome ~ x + g, "logit", data)

summary_of <- function(draws) c(median(draws), sd(draws), quantile(draws, c(0.025, 0.975)))

columns_of <- function(found, row = 1) {
  unlist(as.data.frame(found)[row, c("estimate", "std.error", "conf.low", "conf.high")])
}

expect_summarises <- function(found, draws, row = 1, ...) {
  testthat::expect_equal(columns_of(found, row), summary_of(draws), ignore_attr = TRUE, ...)
}

test_that("averages, comparisons and slopes summarise the fit's draws", {
  needs_marginaleffects()
  draws <- as.matrix(binary)
  eta <- function(data) tcrossprod(draws, model.matrix(~ x + g, data))
  risk <- function(level) rowMeans(plogis(eta(transform(data, g = factor(level, levels(g))))))
  compared <- marginaleffects::avg_comparisons(binary, variables = "g")
  expect_summarises(compared, risk("b") - risk("a"))
  slopes <- draws[, "x"] * rowMeans(dlogis(eta(data)))
  expect_summarises(marginaleffects::avg_slopes(binary, variables = "x"), slopes, tolerance = 1e-5)
  new <- transform(data[1:3, ], x = c(-6, NA, 6))
  rows <- marginaleffects::predictions(binary, new)
  expect_summarises(rows, plogis(eta(new[3, ])), 3)
  expect_identical(is.na(rows$estimate), c(FALSE, TRUE, FALSE))
  expect_identical(marginaleffects::predictions(binary, new, vcov = FALSE)$estimate, rows$estimate)
  expect_error(marginaleffects::avg_slopes(binary, new), "missing, as in row 2.", fixed = TRUE)
  withr::local_options(marginaleffects_posterior_center = "mean")
  expect_equal(marginaleffects::avg_predictions(binary)$estimate, mean(plogis(eta(data))))
})

test_that("an average allows for the random effects' uncertainty and skewness", {
  needs_marginaleffects()
  needs("HSAUR3")
  fit <- ep_glm(outcome ~ treatment * time + (1 | patientID), binomial, HSAUR3::toenail)
  treated <- HSAUR3::toenail[HSAUR3::toenail$treatment == "itraconazole", ]
  found <- marginaleffects::avg_predictions(fit, treated)
  # From 8,000 draws of ep_sample().
  expect_lt(max(abs(columns_of(found)[1:2] - c(0.2283, 0.0085))), 0.1 * 0.009)
})

test_that("survival and class probabilities follow from the draws of all parameters", {
  needs_marginaleffects()
  needs("survival", "MASS")
  lung <- survival::lung[1:80, ]
  fit <- ep_glm(survival::Surv(time, status) ~ age + sex, "weibull", lung)
  draws <- as.matrix(fit)
  alive <- function(sex, time) {
    scale <- exp(tcrossprod(draws[, 1:3], cbind(1, lung$age, sex)))
    rowMeans(pweibull(time, 1 / draws[, 4], scale, lower.tail = FALSE))
  }
  compared <- function(...) marginaleffects::avg_comparisons(fit, variables = list(sex = 1:2), ...)
  expect_summarises(compared(type = "survival", at = 365), alive(2, 365) - alive(1, 365))
  both <- compared(type = "survival", at = c(730, 100))
  expect_summarises(both, alive(2, 100) - alive(1, 100), which(both$group == "100"))
  expect_error(compared(type = "survival"), "`times`")
  expect_error(compared(at = 365), "NULL unless")
  expect_error(compared(type = "survival", at = 365, vcov = vcov(fit)), "Leave `vcov` out")

  fit <- ep_glm(Sat ~ Infl + Cont, ep_ordinal(), MASS::housing, weights = Freq)
  draws <- as.matrix(fit)
  middle <- function(eta) plogis(draws[, "Medium|High"] - eta) - plogis(draws[, "Low|Medium"] - eta)
  first <- MASS::housing[1, ]
  expect_summarises(marginaleffects::predictions(fit, first), middle(0), 2)
  found <- marginaleffects::avg_comparisons(fit, first[c(1, 1), ], variables = "Cont")
  expect_summarises(found, middle(draws[, "ContHigh"]) - middle(0), which(found$group == "Medium"))
})

test_that("many rows take fewer draws or the delta method, and either is said", {
  needs_marginaleffects()
  withr::local_options(epreg.memory_limit = 80 * 120 * 1000)
  expect_message(
    found <- marginaleffects::avg_predictions(binary), "Only 1,000 draws",
    class = "epreg_draws_message"
  )
  expect_summarises(found, rowMeans(posterior_epred.ep_glm(binary, ndraws = 1000)))
  messages <- capture_messages(found <- marginaleffects::avg_slopes(binary))
  expect_length(messages, 1)
  expect_match(messages, "above the limit.*by the delta method")
  expected <- marginaleffects::avg_slopes(binary, vcov = vcov(binary))
  expect_equal(as.data.frame(found), as.data.frame(expected), ignore_attr = TRUE)
  asked <- function() suppressWarnings(marginaleffects::avg_slopes(binary, ndraws = 1000))
  expect_error(asked(), "above the limit")
})

test_that("a covariance matrix gives the delta method on coef()", {
  needs_marginaleffects()
  X <- model.matrix(binary)
  average_slope <- function(beta) mean(dlogis(X %*% beta)) * beta[["x"]]
  gradient <- apply(
    diag(1e-5, 4), 1,
    function(h) (average_slope(coef(binary) + h) - average_slope(coef(binary) - h)) / 2e-5
  )
  found <- marginaleffects::avg_slopes(binary, variables = "x", vcov = 4 * vcov(binary))
  expect_equal(found$estimate, average_slope(coef(binary)), tolerance = 1e-5)
  expect_equal(
    found$std.error, 2 * sqrt(drop(gradient %*% vcov(binary) %*% gradient)),
    tolerance = 1e-3
  )
  counts <- ep_glm(count ~ x + g + offset(log(time)), "negbin", data)
  link <- marginaleffects::predictions(counts, type = "link", vcov = vcov(counts))
  expect_equal(link$std.error, unname(predict(counts, se.fit = TRUE)$se.fit), tolerance = 1e-4)
  # Other packages simulate by setting the coefficients.
  changed <- marginaleffects::set_coef(binary, 0 * coef(binary))
  expect_equal(marginaleffects::avg_predictions(changed, vcov = FALSE)$estimate, 0.5)
})

test_that("marginaleffects finds the fit's weights", {
  needs_marginaleffects()
  weighted <- list(
    ep_glm(y ~ x, "logit", data, weights = w, subset = z > 2),
    ep_glm(visits ~ x + (1 | site), "poisson", data, weights = data$w + 1)
  )
  for (fit in weighted) {
    expect_summarises(
      marginaleffects::avg_predictions(fit, wts = TRUE),
      posterior_epred.ep_glm(fit) %*% weights(fit) / sum(weights(fit))
    )
  }
})

test_that("modelsummary tabulates the posterior median and sd of an effect", {
  needs_marginaleffects()
  needs("modelsummary")
  found <- marginaleffects::avg_slopes(binary, variables = "x")
  table <- modelsummary::modelsummary(found, output = "data.frame", gof_map = NA)
  expect_identical(table[["(1)"]], sprintf(c("%.3f", "(%.3f)"), columns_of(found)[1:2]))
})
