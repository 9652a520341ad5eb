# The priors that users state, beside densities that are integrated on a grid.

data <- mixed_frame()

# Errors of means in sds, and of sds relatively.
expect_moments <- function(table, reference, tolerance = 0.05) {
  errors <- c(table[, "mean"] - reference$mean, table[, "sd"] - reference$sd) / reference$sd
  testthat::expect_length(errors, 2 * length(reference$mean))
  testthat::expect_lt(max(abs(errors)), tolerance)
}

log_t <- function(x, df, scale) dt(x / scale, df, log = TRUE) - log(scale)
log_laplace <- function(x, scale) -abs(x) / scale - log(2 * scale)

# Each prior of a positive number, with its log density.
positive_priors <- list(
  list(ep_exponential(0.3), function(x) dexp(x, 1 / 0.3, log = TRUE)),
  list(ep_lognormal(0.5, 0.3), function(x) dlnorm(x, 0.5, 0.3, log = TRUE)),
  list(ep_normal(0, 0.5), function(x) log(2) + dnorm(x, 0, 0.5, log = TRUE)),
  list(ep_normal(2, 0.1), function(x) dnorm(x, 2, 0.1, log = TRUE)),
  list(ep_normal(-1, 1), function(x) dnorm(x, -1, 1, log = TRUE) - pnorm(-1, log.p = TRUE)),
  list(ep_student(4, 0.4), function(x) log(2) + log_t(x, 4, 0.4))
)

# Of an intercept and a positive number. log_density() takes a vector of each.
grid_of_two <- function(log_density, ends) {
  steps <- c(diff(ends), 16) / 300
  grid <- expand.grid(ends[1] + steps[1] * 1:300, exp(-10 + steps[2] * 1:300))
  logs <- log_density(grid[[1]], grid[[2]]) + log(grid[[2]])
  weight <- exp(logs - max(logs))
  mean <- colSums(weight * grid) / sum(weight)
  list(
    mean = mean, sd = sqrt(colSums(weight * sweep(grid, 2, mean)^2) / sum(weight)),
    evidence = max(logs) + log(sum(weight) * prod(steps))
  )
}

expect_fit_of_two <- function(fit, reference) {
  found <- summary(fit)
  columns <- c("mean", "sd")
  expect_moments(rbind(found$coefficients[, columns], found$hyper[, columns]), reference)
  testthat::expect_lt(abs(ep_evidence(fit) - reference$evidence), 0.05)
}

test_that("a list gives priors to terms and columns, and the rest keep the default", {
  plain <- ep_glm(y ~ x + g + z, "logit", data)
  prior <- list(g = ep_normal(1, 0.5), gc = ep_normal(-1, 0.1))
  found <- prior_of_fit(ep_glm(y ~ x + g + z, "logit", data, prior))
  expect_equal(found$mean, c(0, 0, 1, -1, 0))
  expect_equal(found$sd, replace(prior_of_fit(plain)$sd, 3:4, c(0.5, 0.1)))

  prior <- list(ep_normal(0, 3), x = ep_normal(1, 0.5))
  listed <- ep_glm(y ~ x + g + z, "logit", data, prior)
  expect_same_posterior(listed, update(listed, prior = ep_normal(c(1, 0, 0, 0), c(0.5, 3, 3, 3))))
  X <- model.matrix(plain)[, -1]
  expect_same_posterior(listed, ep_glm(X, data$y, "logit", prior))
  shards <- ep_shards(split(data, rep(1:2, 60)), identity)
  expect_same_posterior(listed, update(listed, data = shards), 1e-3)
})

test_that("priors of different kinds for different terms give the posterior on a grid", {
  few <- data[1:30, ]
  log_likelihood <- function(b) {
    eta <- tcrossprod(b, cbind(few$x, few$z))
    drop(eta %*% few$y) - rowSums(log1p(exp(eta)))
  }
  ridge <- function(b) {
    scales <- qt(0.5 + ppoints(400, 0.5) / 2, 3) / sqrt(var(few$z) + mean(few$z)^2)
    at <- unique(b)
    log(rowMeans(outer(at, scales, function(b, sd) dnorm(b, 0, sd))))[match(b, at)]
  }
  cases <- list(
    list(ep_student(3, 0.3), ep_normal(1, 0.2), function(b) dnorm(b, 1, 0.2, log = TRUE)),
    list(ep_student(3, 0.3), ep_student(1, 0.1), function(b) log_t(b, 1, 0.1)),
    list(ep_student(3, 0.3), ep_laplace(0.05), function(b) log_laplace(b, 0.05)),
    list(ep_student(3, 0.3), ep_ridge(), ridge)
  )
  for (case in cases) {
    fit <- ep_glm(y ~ 0 + x + z, "logit", few, list(x = case[[1]], z = case[[2]]))
    reference <- grid_moments(function(b) {
      log_likelihood(b) + log_t(b[, 1], 3, 0.3) + case[[3]](b[, 2])
    }, c(-3, 4), c(-1, 1.5))
    expect_moments(summary(fit)$coefficients, reference)
    expect_draws_of(as.matrix(quiet_sample(fit, seed = 1))[, c("x", "z")], reference)
  }
})

test_that("a t prior on the intercept gives the posterior on a grid", {
  few <- data[1:25, ]
  for (scale in c(0.2, 5)) {
    fit <- ep_glm(count ~ z, "poisson", few, ep_normal(0, 1), ep_student(3, scale))
    reference <- grid_moments(function(b) {
      eta <- tcrossprod(b, cbind(1, few$z))
      drop(eta %*% few$count) - rowSums(exp(eta)) + log_t(b[, 1], 3, scale) - b[, 2]^2 / 2
    }, c(-2, 3.5), c(-1, 1))
    expect_moments(summary(fit)$coefficients, reference)
  }
})

test_that("each prior of a family's parameter gives the posterior and the evidence on a grid", {
  few <- data[1:12, ]
  laws <- list(
    list(x ~ 1, "gaussian", function(y, eta, sigma) dnorm(y, eta, sigma, log = TRUE)),
    list(size ~ 1, "gamma", function(y, eta, a) dgamma(y, a, a / exp(eta), log = TRUE)),
    list(count ~ 1, "negbin", function(y, eta, size) dnbinom(y, size, mu = exp(eta), log = TRUE)),
    list(size ~ 1, "weibull", function(y, eta, s) {
      z <- pmin((log(y) - eta) / s, 700)
      z - exp(z) - log(s * y)
    })
  )
  for (law in laws) {
    y <- few[[all.vars(law[[1]])]]
    logs <- NULL
    for (prior in positive_priors) {
      reference <- grid_of_two(function(eta, value) {
        logs <<- logs %||% Reduce(`+`, lapply(y, law[[3]], eta, value))
        logs + dnorm(eta, log = TRUE) + prior[[2]](value)
      }, c(-3, 4))
      fit <- ep_glm(law[[1]], law[[2]], few, NULL, ep_normal(0, 1), prior_aux = prior[[1]])
      expect_fit_of_two(fit, reference)
    }
  }
})

test_that("a prior on the gaps between cutpoints gives the sampler's posterior", {
  few <- transform(data[1:30, ], y = cut(size, 3 / c(Inf, 4, 3, 2, 1e-9), ordered_result = TRUE))
  fit <- ep_glm(y ~ x, "ordinal", few, prior_aux = ep_lognormal(log(2), 0.2))
  exact <- draws_table(quiet_sample(fit, 20000, seed = 1))
  expect_moments(
    rbind(summary(fit)$coefficients[, 1:2], summary(fit)$hyper[, c("mean", "sd")]),
    list(mean = exact[, "mean"], sd = exact[, "sd"])
  )
  expect_gt(min(diff(ep_hyper(fit))), max(diff(ep_hyper(update(fit, prior_aux = NULL)))))
})

test_that("each prior of a random sd gives the posterior and the evidence on a grid", {
  few <- data.frame(y = data$x[1:24] + c(-1, 0, 1.5, 0.5), g = gl(4, 1, 24))
  means <- tapply(few$y, few$g, mean)
  within <- sum(dnorm(few$y, means[few$g], log = TRUE)) + 2 * log(2 * pi / 6)
  for (prior in positive_priors) {
    reference <- grid_of_two(function(mean, sd) {
      between <- lapply(means, dnorm, mean, sqrt(sd^2 + 1 / 6), log = TRUE)
      within + Reduce(`+`, between) + dnorm(mean, log = TRUE) + prior[[2]](sd)
    }, c(-4, 4))
    fit <- ep_glm(
      y ~ (1 | g), ep_gaussian(1), few, NULL, ep_normal(0, 1),
      prior_random = ep_random(sd = prior[[1]])
    )
    expect_fit_of_two(fit, reference)
  }
})

test_that("flat priors give lm()'s intervals, and no evidence", {
  flat <- ep_normal(sd = Inf)
  for (rows in list(1:8, 1:32)) {
    formula <- I(1e6 * mpg) ~ wt + I(hp + 2000)
    fit <- ep_glm(formula, "gaussian", mtcars[rows, ], flat)
    expected <- confint(lm(formula, mtcars[rows, ]))
    expect_lt(max(abs(confint(fit) - expected) / (expected[, 2] - expected[, 1])), 0.005)
  }
  expect_refusal(ep_evidence(fit), "flat")
  expect_true(all(is.na(drop1(fit)$log_bf)) && !anyNA(drop1(fit)$elpd_diff[-1]))
  expect_output(print(summary(fit)), "Slope prior: +flat")
})

test_that("a flat prior that leaves the posterior improper is an error", {
  flat <- ep_normal(sd = Inf)
  improper <- function(code, name) expect_error(code, name, class = "epreg_improper_error")
  improper(ep_glm(I(x > 0) ~ x + z, "logit", data, flat), "\"x\"")
  improper(ep_glm(size ~ x + I(2 * x), "gaussian", data, flat), "\"x\"")
  improper(ep_glm(I(count * (g != "c")) ~ g, "poisson", data, flat), "\"gc\"")
  improper(ep_glm(I(0 * y) ~ 1, "logit", data, prior_intercept = flat), "Intercept")
  improper(ep_glm(I(x > 0) ~ x + (1 | g), "logit", data, flat), "\"x\"")
  wide <- simulate_problem("gaussian", 10, 30)
  improper(ep_glm(wide$X, wide$y, ep_gaussian(1), flat), "\"v1\"")

  one <- ep_glm(wide$X, wide$y, ep_gaussian(1), list(v1 = flat, ep_normal(0, 0.2)))
  proper <- update(one, prior = ep_normal(0, c(1e3, 1e3, rep(0.2, 29))))
  expect_equal(coef(one), coef(proper), tolerance = 1e-4)
})

test_that("update() and drop1() leave out the prior of a term that they drop", {
  prior <- list(g = ep_student(3, 1), x = ep_normal(1, 0.5))
  fit <- ep_glm(y ~ x + g + z, "logit", data, prior)
  smaller <- ep_glm(y ~ x + z, "logit", data, prior["x"])
  expect_same_posterior(update(fit, . ~ . - g), smaller)
  expect_equal(drop1(fit)["g", "evidence"], ep_evidence(smaller), tolerance = 1e-4)
  typed <- ep_glm(y ~ x + z, "logit", data, list(x = ep_normal(1, 0.5), z = ep_normal(0, 2)))
  expect_identical(update(typed, . ~ z)$call$prior, quote(list(z = ep_normal(0, 2))))
  with_rest <- update(typed, prior = list(x = ep_normal(1, 0.5), ep_normal(0, 2)))
  expect_same_posterior(update(with_rest, . ~ z), update(typed, . ~ z))
  expect_same_posterior(update(update(with_rest, . ~ x), . ~ . + z), typed)
  crossed <- ep_glm(y ~ x * z, "logit", data, list("x:z" = ep_normal(0, 0.1)))
  expect_same_posterior(
    update(crossed, . ~ . - x), ep_glm(y ~ z + z:x, "logit", data, list("z:x" = ep_normal(0, 0.1)))
  )
  named <- ep_glm(y ~ x + z, "logit", data, ep_normal(sd = c(x = 1, z = 2)))
  expect_same_posterior(update(named, . ~ z), update(typed, . ~ z))

  mixed <- ep_glm(y ~ x + (x | g), "logit", data, prior_random = ep_random(c(g = 2, "g:x" = 1)))
  intercepts <- ep_glm(y ~ x + (1 | g), "logit", data, prior_random = ep_random(2))
  expect_same_posterior(update(mixed, . ~ x + (1 | g)), intercepts)
  expect_same_posterior(update(mixed, . ~ x), ep_glm(y ~ x, "logit", data))
})

test_that("values by position follow their terms through update(), or it warns", {
  by_position <- list(
    ep_normal(c(1, -1), c(0.1, 0.2)), ep_normal(c(1, -1), cov = diag(c(0.1, 0.2)^2)),
    list(ep_normal(c(1, -1), c(0.1, 0.2)))
  )
  for (prior in by_position) {
    fit <- ep_glm(y ~ x + z, "logit", data, prior)
    expect_same_posterior(update(fit, . ~ z), ep_glm(y ~ z, "logit", data, ep_normal(-1, 0.2)))
  }
  expect_equal(coef(update(fit, . ~ z + x))[c("x", "z")], coef(fit)[-1], tolerance = 1e-4)
  expect_warning(update(fit, . ~ . - x + size), "by position", class = "epreg_update_warning")
  expect_silent(update(fit, flag ~ .))
  # The term `flag` has one column, with another name.
  listed <- ep_glm(y ~ flag + x + z, "logit", data, list(flag = ep_laplace(1), ep_normal(0, 1:2)))
  expect_identical(
    deparse1(update(listed, . ~ . - x)$call$prior),
    "list(flag = epreg::ep_laplace(scale = 1), epreg::ep_normal(mean = 0, sd = c(z = 2L)))"
  )
})

test_that("a term's name may have another order or spacing than R's", {
  fit <- function(prior) ep_glm(y ~ x * g + poly(z, 2), "logit", data, prior)
  narrow <- ep_normal(0, 0.1)
  expect_same_posterior(
    fit(list("g:x" = narrow, "poly(z,2)" = narrow)),
    fit(list("x:g" = narrow, "poly(z, 2)" = narrow))
  )
  expect_refusal(fit(list("g:z" = narrow)), "The terms are .*\"x:g\"")
  expect_refusal(fit(c(x = narrow, g = narrow)), "Join them")
  X <- cbind("a:b" = data$x, "b:a" = data$z)
  expect_gt(sds(ep_glm(X, data$size, "gaussian", list("a:b" = ep_normal(0, 1e-6))))[["b:a"]], 1e-3)
})

test_that("an ordinal model's middle cutpoint takes a prior", {
  two <- ep_glm(ordered(y) ~ x, "ordinal", data, prior_intercept = ep_normal(2, 0.2))
  binary <- ep_glm(y ~ x, "logit", data, prior_intercept = ep_normal(-2, 0.2))
  expect_equal(unname(ep_hyper(two)), -coef(binary)[[1]], tolerance = 0.01)
  expect_equal(ep_evidence(two), ep_evidence(binary), tolerance = 1e-4)

  few <- transform(data[1:30, ], y = cut(size, 3 / c(Inf, 4, 3, 2, 1e-9), ordered_result = TRUE))
  fit <- ep_glm(y ~ z, "ordinal", few, prior_intercept = ep_student(3, 0.3))
  exact <- draws_table(quiet_sample(fit, 20000, seed = 1))
  expect_moments(
    rbind(summary(fit)$coefficients[, 1:2], summary(fit)$hyper[, c("mean", "sd")]),
    list(mean = exact[, "mean"], sd = exact[, "sd"])
  )
})

test_that("the summary and prior_summary() show the priors that were used", {
  needs("rstantools")
  fit <- ep_glm(
    size ~ x + z + flag + (1 | g), "gaussian", data,
    list(x = ep_normal(1, 2), z = ep_student(4, 3)), ep_student(3, 50),
    prior_aux = ep_exponential(5), prior_random = ep_random(ep_lognormal(0, 0.5))
  )
  found <- rstantools::prior_summary(fit)
  expect_equal(found$sd[1:3], c("(Intercept)" = 50, x = 2, z = 3))
  expect_identical(found$hyper, c("sd[g]" = "log-normal(0, 0.5)", sigma = "exponential(mean 5)"))
  expect_snapshot_output(found)
  expect_match(capture_output(print(summary(fit))), "exponential(mean 5)", fixed = TRUE)
})

test_that("a prior that cannot apply is an error that says why", {
  fit <- function(..., family = "gaussian") ep_glm(size ~ x + z, family, data, ...)
  expect_error_snapshot({
    fit(list(w = ep_normal()))
    fit(list(x = ep_normal(), x = ep_normal()))
    fit(list(ep_normal(), ep_normal()))
    fit(list(x = 1))
    fit(list(x = ep_exponential(1)))
    fit(list(x = ep_normal(sd = 1:2)))
    fit(list(x = ep_horseshoe(), z = ep_student()))
    fit(list("(Intercept)" = ep_normal()), ep_normal())
    fit(prior_intercept = ep_horseshoe())
    fit(prior_aux = 2)
    fit(prior_aux = ep_normal(sd = Inf))
    fit(prior_aux = ep_exponential(1), family = ep_gaussian(1))
    fit(prior_aux = ep_exponential(1), family = quasipoisson)
    ep_glm(y ~ x, "logit", data, prior_aux = ep_exponential(1))
    ep_random(sd = ep_ridge())
    ep_exponential(0)
    ep_lognormal(0, 0)
  })
  expect_warning(
    fit(prior_aux = ep_exponential(1), control = plain_ep()), "`prior_aux` does not affect",
    class = "epreg_argument_warning"
  )
})
