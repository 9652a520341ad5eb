data <- mixed_frame()
data$outcome <- factor(data$y, 0:1, c("no", "yes"))
binary <- ep_glm(outcome ~ x + g, "logit", data)
counts <- ep_glm(count ~ x + g + offset(log(time)), "negbin", data)

test_that("tidy(), glance() and augment() report the fit's values", {
  needs("generics", "tibble")
  tidied <- generics::tidy(binary, conf.int = TRUE, conf.level = 0.8, exponentiate = TRUE)
  expect_equal(tidied$estimate, unname(exp(coef(binary))))
  expect_equal(cbind(tidied$conf.low, tidied$conf.high), unname(exp(confint(binary, level = 0.8))))
  expect_equal(
    unlist(generics::glance(binary)[1:3]),
    c(nobs = 120, log_evidence = ep_evidence(binary), elpd_loo = sum(ep_loo(binary)$elpd))
  )
  expect_equal(generics::augment(counts, type.predict = "response")$.fitted, unname(fitted(counts)))
  expect_equal(
    generics::augment(binary, newdata = data[1:3, ], se_fit = TRUE)$.se.fit,
    unname(predict(binary, se.fit = TRUE)$se.fit[1:3])
  )
  data$x[2] <- NA
  gappy <- ep_glm(y ~ x, "logit", data)
  expect_equal(generics::augment(gappy)$.resid, unname(residuals(gappy)))
  expect_equal(generics::augment(gappy, data)$.fitted, unname(predict(gappy, data)))
})

test_that("posterior's formats hold ep_draws()", {
  needs("posterior")
  expected <- withr::with_seed(1, ep_draws(binary, 50))
  for (format in paste0("as_draws", c("", "_matrix", "_df", "_array", "_list", "_rvars"))) {
    draws <- withr::with_seed(1, getExportedValue("posterior", format)(binary, ndraws = 50))
    expect_equal(as.vector(posterior::extract_variable(draws, "gb")), expected[, "gb"])
  }
})

test_that("rstantools' generics follow from the draws", {
  needs("rstantools")
  counts <- update(counts, control = plain_ep())
  seeded <- function(generic, ...) unname(withr::with_seed(1, generic(counts, ..., ndraws = 30)))
  eta <- unname(
    t(model.matrix(counts) %*% t(withr::with_seed(1, ep_draws(counts, 30))) + log(data$time))
  )
  density <- t(dnbinom(data$count, ep_hyper(counts), mu = t(exp(eta)), log = TRUE))
  expect_equal(seeded(rstantools::posterior_linpred), eta)
  expect_equal(seeded(rstantools::posterior_epred, newdata = data[4:5, ]), exp(eta[, 4:5]))
  expect_equal(seeded(rstantools::log_lik), density)
  expect_equal(seeded(rstantools::log_lik, newdata = data[4:5, ]), density[, 4:5])
  draws <- withr::with_seed(1, rstantools::posterior_predict(binary, data[1:2, ], trials = 10))
  expect_equal(colMeans(draws), 10 * fitted(binary)[1:2], tolerance = 0.03)
  expect_equal(unname(rstantools::posterior_interval(binary)), unname(confint(binary, level = 0.9)))
  expect_equal(rstantools::prior_summary(binary)$sd[["x"]], 2.5 / sd(data$x))
  expect_output(print(rstantools::prior_summary(binary)), "Prior of the slopes")
})

test_that("pp_check() hands the response and replicates to bayesplot", {
  needs("bayesplot")
  plot <- bayesplot::pp_check(counts, ndraws = 7)
  expect_equal(plot$data$value[plot$data$is_y], data$count)
  expect_equal(sum(!plot$data$is_y), 7 * 120)
  expect_equal(bayesplot::pp_check(binary)$data$y_obs, as.vector(table(data$y)))
})

test_that("loo() agrees with importance sampling and goes into loo_compare()", {
  needs("loo", "rstantools")
  ours <- loo::loo(binary)
  theirs <- withr::with_seed(1, loo::loo(rstantools::log_lik(binary), r_eff = rep(1, 120)))
  expect_lt(max(abs(ours$estimates[1:2, ] - theirs$estimates[1:2, ])), 0.4)
  other <- update(binary, . ~ x)
  expect_equal(
    sort(unname(loo::loo_compare(ours, loo::loo(other))[, "elpd_diff"])),
    sort(ep_compare(binary, other)$elpd_diff)
  )
})

test_that("emmeans gives linear combinations of coef() and vcov()", {
  needs("emmeans")
  contrasts <- summary(pairs(emmeans::emmeans(binary, "g")))
  weights <- rbind(c(0, 0, -1, 0), c(0, 0, 0, -1), c(0, 0, 1, -1))
  expect_equal(contrasts$estimate, drop(weights %*% coef(binary)))
  expect_equal(contrasts$SE, sqrt(diag(weights %*% vcov(binary) %*% t(weights))))
  means <- summary(
    emmeans::emmeans(counts, "g", at = list(x = 0), offset = log(2), type = "response")
  )
  expect_equal(means$response, 2 * unname(exp(coef(counts)[1] + c(0, coef(counts)[3:4]))))

  formula <- count ~ poly(x, 2) + g + offset(log(time))
  grid <- function(fit) summary(emmeans::emmeans(fit, "g"))$emmean
  expect_equal(
    grid(ep_glm(formula, "poisson", data)), grid(glm(formula, poisson, data)),
    tolerance = 0.03
  )
})

test_that("marginaleffects gives the delta method on coef() and vcov()", {
  needs_marginaleffects()
  X <- model.matrix(binary)
  average_slope <- function(beta) mean(dlogis(X %*% beta)) * beta[["x"]]
  gradient <- apply(
    diag(1e-5, 4), 1,
    function(h) (average_slope(coef(binary) + h) - average_slope(coef(binary) - h)) / 2e-5
  )
  found <- marginaleffects::avg_slopes(binary, variables = "x")
  expect_equal(found$estimate, average_slope(coef(binary)), tolerance = 1e-5)
  expect_equal(
    found$std.error, sqrt(drop(gradient %*% vcov(binary) %*% gradient)),
    tolerance = 1e-3
  )
  link <- marginaleffects::predictions(counts, type = "link")
  expect_equal(link$std.error, unname(predict(counts, se.fit = TRUE)$se.fit), tolerance = 1e-4)
  expect_equal(
    marginaleffects::avg_comparisons(binary, variables = "g", type = "link")$estimate,
    unname(coef(binary)[3:4])
  )
})

test_that("the parsnip engine predicts classes, probabilities, numbers and intervals", {
  needs("parsnip")
  fit <- parsnip::fit(parsnip::set_engine(parsnip::logistic_reg(), "epreg"), outcome ~ x + g, data)
  expected <- unname(predict(binary, type = "response", interval = "credible", level = 0.8))
  expect_equal(predict(fit, data, "prob")$.pred_yes, expected[, 1])
  expect_identical(predict(fit, data)$.pred_class == "yes", expected[, 1] > 0.5)
  expect_equal(predict(fit, data, "conf_int", level = 0.8)$.pred_upper_no, 1 - expected[, 2])

  for (family in c("poisson", "gaussian")) {
    model <- if (family == "poisson") parsnip::poisson_reg() else parsnip::linear_reg()
    fit <- parsnip::fit(
      parsnip::set_engine(model, "epreg", prior = ep_normal(sd = 0.1)), count ~ x + g, data
    )
    expected <- unname(
      predict(ep_glm(count ~ x + g, family, data, ep_normal(sd = 0.1)), interval = "prediction")
    )
    expect_equal(predict(fit, data)$.pred, expected[, 1])
    expect_equal(unname(as.matrix(predict(fit, data, "pred_int"))), expected[, 2:3])
  }
  weighted <- parsnip::fit(
    parsnip::linear_reg(engine = "epreg"), size ~ x, data,
    case_weights = parsnip::frequency_weights(data$count)
  )
  expect_equal(coef(weighted$fit), coef(ep_glm(size ~ x, "gaussian", data, weights = count)))
})
