# Fits of the priors alone, beside direct simulation.

data <- transform(
  mixed_frame(40),
  share = plogis(x), level = cut(z, 1:5, ordered_result = TRUE), thirds = cut(z, 3, ordered = TRUE)
)

prior_fit <- function(...) suppressMessages(ep_glm(..., prior_only = TRUE), "epreg_prior_message")

# The two-sample Kolmogorov-Smirnov distance, at a level of about 1 in 10,000.
expect_same_law <- function(found, simulated) {
  at <- c(found, simulated)
  distance <- max(abs(ecdf(found)(at) - ecdf(simulated)(at)))
  testthat::expect_lt(distance, 2.2 * sqrt(1 / length(found) + 1 / length(simulated)))
}

test_that("coefficients, hyperparameters and responses have the laws of direct simulation", {
  needs("rstantools")
  withr::local_seed(1)
  fit <- prior_fit(
    size ~ x + z + time + (x | g), "gaussian", data,
    list(x = ep_normal(1, 2), z = ep_student(3, 0.5), time = ep_laplace(2)), ep_normal(5, 3),
    prior_aux = ep_exponential(4), prior_random = ep_random(list(g = ep_normal(0, 3), "g:x" = 2), 2)
  )
  n <- 20000
  direct <- data.frame(
    "(Intercept)" = rnorm(n, 5, 3), x = rnorm(n, 1, 2), z = 0.5 * rt(n, 3),
    time = 2 * (rexp(n) - rexp(n)), sigma = 4 * rexp(n), "sd[g]" = abs(rnorm(n, 0, 3)),
    "sd[g:x]" = 2 * rexp(n), "cor[g:(Intercept),x]" = 2 * rbeta(n, 2, 2) - 1,
    check.names = FALSE
  )
  draws <- as.matrix(fit)
  for (name in names(direct)) expect_same_law(draws[, name], direct[[name]])

  row <- data.frame(x = 3, z = 1, time = 0.5, g = "a")
  spread <- direct[[6]]^2 + 9 * direct[[7]]^2 + 6 * direct[[6]] * direct[[7]] * direct[[8]]
  y <- rnorm(n, as.matrix(direct[1:4]) %*% c(1, 3, 1, 0.5), sqrt(spread + direct$sigma^2))
  expect_same_law(rstantools::posterior_predict(fit, row), y)
  ends <- predict(fit, row, interval = "prediction")[, 2:3]
  expect_lt(max(abs(ecdf(y)(ends) - c(0.025, 0.975))), 0.01)
})

test_that("shrinkage and correlated priors have the laws of direct simulation", {
  withr::local_seed(1)
  n <- 20000
  of <- function(prior) as.matrix(prior_fit(y ~ x + z, "logit", data, prior))
  expect_same_law(of(ep_ridge())[, "z"], rnorm(n) * rt(n, 3) / sqrt(2) / sd(data$z))
  slab <- of(ep_spike_slab(0.6, sd = 2))[, "x"] * sd(data$x)
  expect_same_law(slab, rnorm(n, 0, 2) * (runif(n) < 0.3))
  joint <- of(ep_normal(c(1, 2), cov = matrix(c(1, 1.5, 1.5, 4), 2)))
  expect_same_law(joint[, "x"] - joint[, "z"], rnorm(n, -1, sqrt(2)))
  default <- of(NULL)
  expect_same_law(default %*% c(1, mean(data$x), mean(data$z)), rnorm(n, 0, 10))
})

test_that("every family's prior predicts and simulates, and does not depend on the likelihood", {
  cases <- list(
    list(y ~ x, "probit"), list(count ~ x, "poisson"), list(count ~ x, "negbin", TRUE),
    list(size ~ x, "gaussian", TRUE), list(size ~ x, "gamma", TRUE), list(share ~ x, "beta", TRUE),
    list(size ~ x, inverse.gaussian("log"), TRUE), list(count ~ x, quasipoisson),
    list(level ~ x, "ordinal", TRUE), list(thirds ~ x, "ordinal", TRUE),
    list(cbind(time = size, status = y) ~ x, "weibull", TRUE), list(size ~ x, "tobit", TRUE)
  )
  for (case in cases) {
    aux <- if (length(case) == 3) ep_lognormal(0, 0.3)
    intercept <- if (!identical(case[[2]], "ordinal")) ep_normal(0, 0.5)
    fit <- prior_fit(case[[1]], case[[2]], data, ep_normal(1, 0.3), intercept, prior_aux = aux)
    draws <- as.matrix(fit)
    expect_equal(c(mean(draws[, "x"]), sd(draws[, "x"])), c(1, 0.3), tolerance = 0.01)
    if (!is.null(aux)) {
      values <- draws[, names(ep_hyper(fit)), drop = FALSE]
      logs <- log(if (ncol(values) > 1) values[, 2] - values[, 1] else values)
      expect_equal(c(mean(logs) + 1, sd(logs)), c(1, 0.3), tolerance = 0.01)
    }
    expect_false(anyNA(simulate(fit, 2, seed = 1)) || anyNA(predict(fit, data[1:2, ])))
    expect_output(print(summary(fit)), "likelihood is left out")
  }
})

test_that("the defaults imply for the response what the manual says", {
  needs("rstantools")
  withr::local_seed(1)
  three <- data.frame(y = rpois(200, 1), matrix(rnorm(600), 200))
  eta <- function(...) rstantools::posterior_linpred(prior_fit(..., three))
  expect_equal(mean(abs(eta(I(y > 0) ~ ., "logit")) > qlogis(0.99)), 2 / 3, tolerance = 0.03)
  expect_equal(mean(abs(eta(y ~ ., "poisson")) > log(1000)), 1 / 2, tolerance = 0.07)
  expect_equal(sd(eta(y ~ ., "gaussian")) / sd(three$y), 11, tolerance = 0.03)
  expect_message(ep_glm(y ~ ., "gaussian", three, prior_only = TRUE), "`prior_aux`")
})

test_that("a prior fit is the same every time, and leaves the random stream alone", {
  withr::local_seed(1)
  before <- .Random.seed
  fit <- prior_fit(y ~ x, "logit", data)
  expect_identical(.Random.seed, before)
  expect_identical(coef(prior_fit(y ~ x, "logit", data)), coef(fit))
  expect_identical(nrow(as.matrix(ep_sample(fit, 5000, seed = 1))), 5000L)
  expect_same_posterior(
    update(ep_glm(y ~ x, "logit", data, prior_only = TRUE), prior_only = FALSE),
    ep_glm(y ~ x, "logit", data)
  )
  shards <- ep_shards(split(data, rep(1:2, 20)), identity)
  expect_equal(as.matrix(prior_fit(y ~ x, "logit", shards)), as.matrix(fit))
  expect_equal(as.matrix(prior_fit(cbind(x = data$x), data$y, "logit")), as.matrix(fit))
})

test_that("what needs the likelihood refuses a fit of the priors", {
  fit <- prior_fit(y ~ x, "logit", data)
  asks <- list(
    ep_evidence, ep_loo, ep_check, drop1, anova, logLik, AIC, hatvalues, cooks.distance, rstandard,
    df.residual, function(fit) ep_compare(fit, fit), function(fit) residuals(fit, "quantile")
  )
  expect_no_error(drawing(plot(fit)))
  expect_refusal(logLik(prior_fit(y ~ (1 | g), "logit", data)), "priors alone")
  for (ask in asks) expect_error(ask(fit), "priors alone", class = "epreg_prior_only_error")
  expect_refusal(prior_fit(y ~ x, "logit", data, ep_normal(sd = Inf)), "proper priors")
  expect_refusal(ep_glm(y ~ x, "logit", data, prior_only = NA), "prior_only")
})
