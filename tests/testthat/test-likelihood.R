tilt <- function(family, y, theta, mean, var, weights = NULL, ...) {
  binary <- family %in% c("probit", "logit", "cloglog")
  spread <- function(values) as.double(rep_len(values, length(mean)))
  likelihood <- list(
    family = family, y = spread(y), trials = if (binary) spread(theta),
    parameter = if (!binary) spread(theta), weights = weights, ...
  )
  setNames(
    as.data.frame(cpp_tilt(likelihood, mean, spread(var))), c("log_z", "mean", "var", "score")
  )
}

tilt_error <- function(found, truth) {
  max(
    abs(found$log_z - truth$log_z) / pmax(1, abs(truth$log_z)),
    abs(found$mean - truth$mean) / sqrt(truth$var), abs(found$var / truth$var - 1)
  )
}

test_that("a fit of one row gives each of the 600 reference moments", {
  table <- read.csv(test_path("tilted-moments.csv"))
  expect_identical(nrow(table), 600L)
  # The rows take the two algorithms in turn, and then the other way round.
  for (turn in few_or_all(0, 0:1)) {
    found <- vapply(seq_len(nrow(table)), function(i) {
      row <- table[i, ]
      algorithm <- c("primal", "dual")[(i + turn) %% 2 + 1]
      family <- switch(row$family,
        gamma = ep_gamma(row$parameter),
        negbin = ep_negbin(row$parameter),
        row$family
      )
      binary <- row$family %in% c("probit", "logit", "cloglog")
      fit <- ep_glm(matrix(1), if (binary) cbind(row$y, row$parameter - row$y) else row$y, family,
        prior = ep_normal(row$cavity_mean, sqrt(row$cavity_var)), intercept = FALSE,
        control = plain_ep(algorithm = algorithm)
      )
      c(log_z = ep_evidence(fit), mean = coef(fit)[[1]], var = vcov(fit)[[1]])
    }, numeric(3))
    expect_lt(tilt_error(as.data.frame(t(found)), table), 1e-6)
  }
})

test_that("tilted moments match brute-force integration from narrow cavities to vast ones", {
  withr::local_seed(1)
  n <- 500
  for (family in names(test_families)) {
    binary <- family %in% c("probit", "logit", "cloglog")
    theta <- if (binary) sample(c(1, 1, 2, 20, 1e4), n, TRUE) else log_uniform(n, 0.05, 1e4)
    y <- if (binary) {
      round(theta * sample(c(0, 1, 0.3), n, TRUE))
    } else {
      floor(log_uniform(n, 0.2, 1e6)) + (family == "gamma") * 1e-6
    }
    weights <- ifelse(runif(n) < 0.6, 1, log_uniform(n, 0.01, 100))
    sd <- ifelse(runif(n) < 0.7, log_uniform(n, 1e-3, 30), log_uniform(n, 30, 1e10))
    mean <- rnorm(n, sd = 2 * sd + 3) + if (binary) {
      0
    } else {
      if (family == "gaussian") y else log(y + 0.1)
    }
    truth <- reference_tilt(family, y, theta, weights, mean, sd^2)
    expect_lt(tilt_error(tilt(family, y, theta, mean, sd^2, weights), truth), 1e-6, label = family)
  }
})

test_that("single trials and zero counts match brute force across their short cuts", {
  withr::local_seed(2)
  n <- 400
  sd <- log_uniform(n, 0.3, 300)
  mean <- ifelse(runif(n) < 0.5, rnorm(n, sd = 5 * sd), rnorm(n, sd = 15))
  for (family in c("logit", "poisson", "negbin")) {
    theta <- if (family == "logit") 1 else log_uniform(n, 1e-3, 1e6)
    y <- if (family == "logit") rbinom(n, 1, 0.5) else numeric(n)
    truth <- reference_tilt(family, y, rep_len(theta, n), rep(1, n), mean, sd^2)
    expect_lt(tilt_error(tilt(family, y, theta, mean, sd^2), truth), 1e-6, label = family)
    rough <- tilt(family, y, theta, mean, sd^2, rough = TRUE)
    expect_lt(tilt_error(rough, truth), 1e-5, label = family)
  }
  at <- function(factor) tilt("negbin", 0, theta * factor, mean, sd^2, learning = TRUE)
  expect_equal(at(1)$score, (at(exp(1e-4))$log_z - at(exp(-1e-4))$log_z) / 2e-4, tolerance = 1e-5)
})

test_that("rough moments are near the exact ones, however little a row weighs", {
  withr::local_seed(3)
  n <- 20000
  for (family in c(names(test_families), "weibull", "lognormal", "loglogistic")) {
    binary <- family %in% c("probit", "logit", "cloglog")
    timed <- !family %in% names(test_families)
    theta <- if (binary) sample(c(1, 1, 2, 20, 1e4), n, TRUE) else log_uniform(n, 0.05, 100)
    y <- if (binary) {
      round(theta * sample(c(0, 1, 0.3), n, TRUE))
    } else {
      floor(log_uniform(n, 0.2, 300))
    }
    y <- y + 0.1 * (timed || family == "gamma")
    unit <- if (timed) theta else 1
    arguments <- list(
      family, y, theta,
      mean = unit * rnorm(n, sd = 3) + if (binary) 0 else log(y + 0.1),
      var = (unit * log_uniform(n, 0.01, 1.5))^2,
      weights = ifelse(runif(n) < 0.5, 1, log_uniform(n, 0.01, 1e4)), learning = TRUE,
      until = if (timed) y * exp(theta * sample(c(0, 0.1, 2, Inf), n, TRUE))
    )
    exact <- do.call(tilt, arguments)
    rough <- do.call(tilt, c(arguments, rough = TRUE))
    expect_lt(tilt_error(rough, exact), 1e-5, label = family)
    scale <- pmax(abs(exact$score), arguments$weights, 1)
    expect_lt(max(abs(rough$score - exact$score) / scale), 1e-4, label = family)
  }
})

test_that("narrow cavities in blocks match brute-force integration, on every instruction set", {
  withr::local_seed(2)
  n <- 401
  for (family in c("logit", "cloglog", "poisson", "gamma", "negbin")) {
    binary <- family %in% c("logit", "cloglog")
    theta <- if (binary) sample(c(1, 1, 2, 20, 1e6), n, TRUE) else log_uniform(n, 0.05, 1e4)
    mean <- rnorm(n, sd = sample(c(1, 1, 4, 15), n, TRUE))
    y <- if (binary) rbinom(n, theta, plogis(mean + rnorm(n))) else exp(mean + rnorm(n))
    if (family != "gamma") y <- floor(pmin(y, 1e7))
    weights <- ifelse(runif(n) < 0.6, 1, log_uniform(n, 0.01, 100))
    var <- log_uniform(n, 1e-6, 0.02)
    truth <- reference_tilt(family, y, theta, weights, mean, var)
    likelihood <- list(
      family = family, y = y, trials = if (binary) theta, parameter = theta, weights = weights,
      learning = TRUE
    )
    for (instructions in cpp_instruction_sets()) {
      on <- list(threads = 1, instructions = instructions)
      found <- cpp_tilt_blocks(likelihood, mean, var, on)
      series <- found[, 6] == 1
      expect_gt(mean(series), 0.3)
      moments <- list(
        log_z = found[, 1], mean = mean + var * found[, 2], var = var / (1 + found[, 3] * var)
      )
      expect_lt(tilt_error(lapply(moments, `[`, series), lapply(truth, `[`, series)), 1e-8)
      # A site's own error counts once for each of very many rows, and so does a score's.
      for (cavity in list(var, 0 * var)) {
        found <- cpp_tilt_blocks(likelihood, mean, cavity, on)
        alone <- vapply(seq_len(n), function(i) {
          # Among wide cavities, a row takes no part in a series.
          rows <- likelihood_rows(likelihood, rep(i, 9))
          cpp_tilt_blocks(rows, rep(mean[i], 9), c(cavity[i], rep(1, 8)), on)[1, ]
        }, numeric(6))
        expect_identical(sum(alone[6, ]), 0)
        expect_lt(max((abs(found - t(alone)) / pmax(abs(found), weights))[, 1:5]), 1e-7)
      }
    }
  }
})

# The moments that follow from a log Z, by differences in the cavity mean.
moments_of <- function(log_z, mean, var, h = 1e-3) {
  slope <- (log_z(mean + h) - log_z(mean - h)) / (2 * h)
  bend <- (log_z(mean + h) - 2 * log_z(mean) + log_z(mean - h)) / h^2
  list(log_z = log_z(mean), mean = mean + var * slope, var = var + var^2 * bend)
}

lambert <- function(x) {
  vapply(x, function(x) uniroot(function(w) w * exp(w) - x, c(0, 50), tol = 1e-15)$root, 0)
}

test_that("the closed forms are the paper's formulas", {
  mean <- c(-1, 0.5, 2)
  v <- 0.8
  mackay <- function(m) plogis(-m / sqrt(1 + pi * v / 8), log.p = TRUE)
  expect_lt(
    tilt_error(tilt("logit", 0, 1, mean, v, closed_form = TRUE), moments_of(mackay, mean, v)), 1e-6
  )

  transform <- function(w) -(w + w^2 / 2) / v - log1p(w) / 2
  poisson <- function(m) -lgamma(5) + 4 * m + 8 * v + transform(lambert(v * exp(m + 4 * v)))
  expect_lt(
    tilt_error(tilt("poisson", 4, 1, mean, v, closed_form = TRUE), moments_of(poisson, mean, v)),
    1e-6
  )

  gamma <- function(m) {
    3 * log(3) - lgamma(3) + 2 * log(2) - 3 * m + 4.5 * v + transform(
      lambert(v * 6 * exp(3 * v - m))
    )
  }
  expect_lt(
    tilt_error(tilt("gamma", 2, 3, mean, v, closed_form = TRUE), moments_of(gamma, mean, v)), 1e-6
  )
})

test_that("Rossberg's form is close to exact for a zero count under a wide cavity", {
  mean <- c(-8, 0, 5)
  truth <- reference_tilt("poisson", numeric(3), 1, 1, mean, rep(30, 3))
  expect_lt(tilt_error(tilt("poisson", 0, 1, mean, 30, closed_form = TRUE), truth), 1e-3)
})

test_that("Asmussen's form stays accurate at counts where its argument overflows", {
  truth <- reference_tilt("poisson", 1e6, 1, 1, 10, 4)
  expect_lt(tilt_error(tilt("poisson", 1e6, 1, 10, 4, closed_form = TRUE), truth), 1e-3)
})

test_that("closed-form fits are near the exact ones", {
  for (name in c("probit", "logit", "poisson", "gamma")) {
    d <- simulate_problem(name, 150, 4)
    closed <- ep_glm(d$X, d$y, d$family, control = ep_control(moments = "closed_form"))
    expect_lt(max(abs(coef(closed) - coef(ep_glm(d$X, d$y, d$family))) / sds(closed)), 0.1)
  }
})

test_that("a closed form that gives no valid site is replaced, with a warning", {
  one_row <- function(...) {
    ep_glm(matrix(1), 1, "poisson", ep_normal(-400, 20), intercept = FALSE, ...)
  }
  expect_warning(
    fit <- one_row(control = ep_control(moments = "closed_form")),
    class = "epreg_closed_form_warning"
  )
  expect_same_posterior(fit, one_row(control = plain_ep()))
})

test_that("asking for a closed form that the paper lacks is an error", {
  closed <- ep_control(moments = "closed_form")
  for (name in c("cloglog", "negbin", "gaussian")) {
    expect_refusal(
      ep_glm(am ~ wt, name, mtcars, control = closed), paste("no closed form for the", name)
    )
  }
  expect_refusal(ep_glm(cbind(am, vs) ~ wt, "logit", mtcars, control = closed), "trials or weights")
})
