test_that("ep_loo() is close to refitting without each row", {
  needs("MASS")
  for (case in few_or_all(loo_cases()[-1], loo_cases())) {
    fit <- ep_glm(case$X, case$y, case$family, ep_normal(sd = case$sd), intercept = FALSE)
    expect_lt(abs(sum(ep_loo(fit)$elpd) - do.call(refit_elpd, case)), 0.2)
  }
})

test_that("a leave-one-out value lost to rounding is NaN, with a warning", {
  fit <- ep_glm(
    cbind(1, c(1, 0, 0)), c(5, 1, 2), ep_gaussian(1e-3), ep_normal(sd = 1e5),
    intercept = FALSE
  )
  expect_warning(loo <- ep_loo(fit), "row 1 ", class = "epreg_precision_warning")
  expect_equal(loo$mean, c(NaN, 2, 1))
})

test_that("ep_compare() gives Bayes factors, probabilities and elpd differences", {
  small <- ep_glm(am ~ wt, "logit", mtcars)
  large <- update(small, . ~ . + hp)
  table <- ep_compare(small, other = large)
  log_bf <- ep_evidence(small) - ep_evidence(large)
  difference <- ep_loo(small)$elpd - ep_loo(large)$elpd
  expect_identical(table$model, c("small", "other"))
  expect_equal(table$log_bf, c(log_bf, 0))
  expect_equal(table$probability, plogis(c(log_bf, -log_bf)))
  expect_equal(table$elpd_diff, c(sum(difference), 0))
  expect_equal(table$se_diff, c(sqrt(32) * sd(difference), 0))
  expect_no_match(capture_output(print(table)), "plugged in")
  plugged <- update(small, prior = ep_ridge(), control = plain_ep())
  expect_output(print(ep_compare(small, plugged)), "\"plugged\" are plugged in")
  expect_identical(ep_compare(list(small = small, other = large)), table)
})

test_that("fits of different responses or rows cannot be compared", {
  fit <- ep_glm(am ~ wt, "logit", mtcars)
  expect_refusal(ep_compare(fit, update(fit, vs ~ .)), "not of the same response")
  expect_refusal(ep_compare(fit, update(fit, weights = gear)), "not of the same response")
  expect_refusal(ep_compare(update(fit, subset = -1), update(fit, subset = -2)), "different rows")
  expect_refusal(ep_compare(fit, glm(am ~ wt, binomial, mtcars)), "a fit from")
  fit <- update(fit, prior = ep_normal(0, c(10, 3)))
  normal <- update(fit, family = ep_gaussian(0.4))
  expect_warning(ep_compare(fit, normal), class = "epreg_compare_warning")
})

test_that("ep_loo() prints its total, its error and its worst rows, and a part prints as rows", {
  data <- partner_data()
  data$x[3] <- NA
  rows <- ep_loo(ep_glm(y ~ x, "logit", data, na.action = na.exclude))
  elpd <- rows$elpd[-3]
  printed <- capture.output(print(rows))
  expect_identical(printed[1], sprintf(
    "Leave-one-out elpd of 119 rows: %.1f (standard error %.1f)", sum(elpd), sqrt(119) * sd(elpd)
  ))
  expect_identical(as.integer(sub(" .*", "", printed[5:9])), order(rows$elpd)[1:5])
  expect_length(printed, 10)
  expect_identical(class(rows[1:20, ]), "data.frame")
  expect_setequal(names(attributes(as.data.frame(rows))), c("names", "row.names", "class"))
  expect_true(all.equal(rows, as.data.frame(rows)))
  rows$x <- data$x
  expect_length(capture.output(print(rows)), 121)

  weighted <- ep_loo(ep_glm(y ~ g, "logit", data, weights = w))
  repeated <- ep_loo(ep_glm(y ~ g, "logit", data[rep(seq_along(data$w), data$w), ]))
  total <- function(rows) {
    line <- capture.output(rows)[1]
    as.double(regmatches(line, gregexpr("-?[0-9]+[.][0-9]", line))[[1]])
  }
  expect_length(total(weighted), 2)
  expect_equal(total(weighted), total(repeated), tolerance = 0.002)
})

test_that("ep_compare() has a footnote only beside a model whose values are plugged in", {
  fit <- ep_glm(mpg ~ wt, "gaussian", mtcars)
  fits <- list(a = fit, b = update(fit, . ~ hp), c = update(fit, control = plain_ep()))
  table <- suppressWarnings(ep_compare(fits), "epreg_bayes_factor_warning")
  expect_output(print(table), "hyperparameters of \"c\" are plugged in")
  expect_length(capture.output(print(table[1:2, ])), 3)
})
