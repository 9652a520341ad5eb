# Every family, prior and kind of input. `make consistency` runs all their combinations.
cases <- expand.grid(
  prior = names(consistency_priors), input = names(consistency_inputs), stringsAsFactors = FALSE
)
cases$family <- rep_len(withr::with_seed(3, sample(names(consistency_families()))), nrow(cases))
cases <- few_or_all(cases[c(1:43, 49:51), ], cases)

test_that("the combinations below reach every family, prior and kind of input", {
  expect_setequal(cases$family, names(consistency_families()))
  expect_setequal(cases$prior, names(consistency_priors))
  expect_setequal(cases$input, names(consistency_inputs))
})

for (i in seq_len(nrow(cases))) {
  test_that(paste("the methods agree with each other:", toString(cases[i, ])), {
    needs("Matrix", "survival")
    errors <- do.call(errors_of_combination, cases[i, ])
    expect_type(errors, "double")
    expect_identical(names(errors)[!errors <= 1], character())
  })
}

test_that("they agree where a column is in doubt", {
  withr::local_seed(3)
  X <- matrix(rnorm(320), 80)
  y <- rnorm(80, 0.7 * X[, 1] - 0.25 * X[, 2])
  fit <- ep_glm(X, y, ep_gaussian(1), ep_spike_slab(1, 1, FALSE), ep_normal(0, 5))
  expect_lte(max(consistency_errors(fit, 3 * diag(4), 3 * diag(4))), 1)
})

test_that("a probability that rounds to one stays there, and has a residual", {
  withr::local_seed(1)
  d <- data.frame(x = rnorm(300))
  d$y <- rbinom(300, 1, pnorm(12 * d$x))
  expect_true(rows_are_in_range(ep_glm(y ~ x, binomial("probit"), d)))
  parts <- list(row = c(1, 1, 1), weight = c(0.1, 0.2, 0.7 + 2e-16))
  expect_identical(over_parts(parts, c(1, 1, 1)), 1)
})

test_that("a beta deviance is measured from the mean at which the likelihood peaks", {
  needs("betareg")
  data <- get(utils::data("StressAnxiety", package = "betareg", envir = environment()))
  for (link in c("logit", "cloglog")) {
    fit <- ep_glm(anxiety ~ stress, ep_beta(link = link), data)
    expect_true(rows_are_in_range(fit))
    precision <- ep_hyper(fit)[["precision"]]
    density <- function(mean, y) dbeta(y, precision * mean, precision * (1 - mean), log = TRUE)
    best <- vapply(data$anxiety, function(y) {
      optimize(density, 0:1, y, maximum = TRUE, tol = 1e-10)$objective
    }, 0)
    expect_equal(unname(residuals(fit)^2), 2 * (best - density(fitted(fit), data$anxiety)))
  }
})

test_that("they agree where a row is both skewed and in doubt, or has long tails", {
  expect_lte(max(errors_of_combination("poisson.inverse", "spike_slab", "formula", 185)), 1)
  expect_lte(max(errors_of_combination("binomial.cauchit", "default", "wide", 1040)), 1)
})
