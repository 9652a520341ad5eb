# The problems of tools/fuzz.R that have no random terms.

random_design <- function(n, p) {
  X <- matrix(rnorm(n * p), n, p)
  if (runif(1) < 0.3) X <- log_uniform(1, 1e-6, 0.5) * X + rnorm(n) # nearly one column
  if (runif(1) < 0.2) X[, sample.int(p, 1)] <- X[, 1]
  if (runif(1) < 0.2) X[sample.int(n, 1), ] <- X[1, ]
  if (runif(1) < 0.3) X[sample.int(n * p, 1)] <- log_uniform(1, 10, 1e3)
  X
}

random_response <- function(name, eta) {
  n <- length(eta)
  outlier <- runif(n) < sample(c(0, 0.05), 1)
  mean <- exp(pmin(pmax(eta + runif(1, -3, 8), -15), 20)) * ifelse(outlier, 100, 1)
  parameter <- log_uniform(1, 0.1, 1e3)
  trials <- sample(c(1, 1, 1, 20, 1e4), 1)
  successes <- rbinom(n, trials, plogis(ifelse(outlier, -eta, eta)))
  switch(name,
    poisson = list(y = as.double(rpois(n, mean)), family = name),
    negbin = list(y = as.double(rnbinom(n, parameter, mu = mean)), family = ep_negbin(parameter)),
    gamma = list(
      y = pmax(rgamma(n, parameter, parameter / mean), 1e-90), family = ep_gamma(parameter)
    ),
    gaussian = list(
      y = rnorm(n, eta + 100 * outlier, 1 / parameter), family = ep_gaussian(1 / parameter)
    ),
    list(y = cbind(successes, trials - successes), family = name)
  )
}

random_mixture <- function(p) {
  maybe <- function(value) if (runif(1) < 0.3) value
  standardize <- runif(1) < 0.7
  expected <- maybe(p * log_uniform(1, 0.005, 0.6))
  scale <- maybe(log_uniform(sample(c(1, p), 1), 1e-3, 1e3))
  switch(sample.int(5, 1, prob = c(3, 3, 2, 1, 1)),
    ep_adaptive(maybe(rep_len(1:2, p)), standardize),
    ep_spike_slab(expected, maybe(log_uniform(1, 1e-2, 1e2)), standardize),
    ep_horseshoe(expected, log_uniform(1, 0.1, 100), standardize),
    ep_student(sample(c(1, 3, 7, 100), 1), scale),
    ep_laplace(scale)
  )
}

random_problem <- function(seed) {
  set.seed(seed)
  n <- round(log_uniform(1, 0.6, 300))
  p <- round(log_uniform(1, 0.6, 300))
  X <- random_design(n, p)
  eta <- drop(X %*% rnorm(p)) * log_uniform(1, 0.1, 10) / sqrt(p)
  scales <- switch(sample.int(3, 1),
    rep(1, p),
    rep(log_uniform(1, 1e-6, 1e6), p),
    log_uniform(p, 1e-6, 1e6)
  )
  name <- sample(names(reference_families), 1)
  problem <- c(list(X = X * rep(scales, each = n)), random_response(name, eta))
  if (runif(1) < 0.2) problem$weights <- log_uniform(n, 0.1, 10)
  if (runif(1) < 0.2) problem$offset <- rnorm(n)
  kind <- sample(c("stated", "default", "ridge", "mixture"), 1, prob = c(0.35, 0.2, 0.2, 0.25))
  if (kind == "stated") {
    problem$prior <- ep_normal(sd = log_uniform(sample(c(1, p), 1), 1e-3, 1e3))
  } else if (kind == "ridge") {
    groups <- sample(1:3, 1, prob = c(0.8, 0.15, 0.05))
    problem$prior <- ep_ridge(if (groups > 1) rep_len(1:groups, p), runif(1) < 0.7)
  } else if (kind == "mixture") {
    problem$prior <- random_mixture(p)
  }
  if (kind != "default" && (runif(1) < 0.5 || n == 1)) problem$intercept <- FALSE
  if (runif(1) < 0.5) problem$family <- name # learn its parameter
  problem
}
