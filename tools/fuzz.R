# Fits seeded, hostile problems and audits each against an independent calculation.
# Usage, from the package's root: Rscript tools/fuzz.R [last seed] [first seed]
library(epreg)
source("inst/studies/report.R")
source("tests/testthat/helper-reference.R")
source("tools/fuzz-mixed.R")

# Later seeds are mixed models.
last_plain_seed <- 20000

log_uniform <- function(count, low, high) exp(runif(count, log(low), log(high)))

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

# These priors have no layers to fall back on, and are known not to settle on some wide data.
no_layers <- "long tails not settled, warned"

try_problem <- function(seed) {
  warned <- FALSE
  mixed <- seed > last_plain_seed
  problem <- if (mixed) random_mixed_problem(seed) else random_problem(seed)
  unsettled <- c("epreg_convergence_warning", "epreg_search_warning")
  fit <- tryCatch(
    withCallingHandlers(do.call(ep_glm, problem), epreg_warning = function(warning) {
      warned <<- warned || inherits(warning, unsettled)
      invokeRestart("muffleWarning")
    }),
    error = identity
  )
  if (inherits(fit, "error")) {
    return(paste("error:", conditionMessage(fit)))
  }
  summary <- summary(fit)
  # A search that was given up leaves a family's parameter plugged in.
  learned <- summary$hyper[fit$converged | !is.na(summary$hyper[, "sd"]), , drop = FALSE]
  table <- rbind(summary$coefficients[, 1:4, drop = FALSE], learned)
  inclusion <- if (ncol(summary$coefficients) > 4) ep_inclusion(fit)
  rows <- suppressWarnings(if (mixed) {
    mixed_numbers(fit, problem$data)
  } else {
    predict(fit, fit$x[1, , drop = FALSE], "link", TRUE, "credible", offset = 0)
  })
  if (!all(is.finite(c(table, inclusion, ep_evidence(fit), unlist(rows), ep_draws(fit, 2))))) {
    return("not finite")
  }
  # A spike can hold a whole interval.
  spiked <- rownames(table) %in% names(which(inclusion < 0.05))
  wide <- table[, "upper"] > table[, "lower"] | (spiked & table[, "upper"] == 0)
  if (!all(wide & table[, "sd"] > 0)) {
    return("an interval without width")
  }
  if (!fit$converged) {
    sites_only <- inherits(problem$prior, c("ep_horseshoe", "ep_student", "ep_laplace"))
    if (!warned) {
      return("not converged, silent")
    }
    return(if (sites_only) no_layers else "not converged, warned")
  }
  # The first, the last and the heaviest of its components.
  weight <- fit$posterior$weight
  audited <- unique(c(1, which.max(weight), length(weight)))
  fit$posterior$components <- fit$posterior$components[audited]
  # Twice `tol`, which leaves the audit room for its own rounding.
  if (isTRUE(all(audit_fit(fit) < 2e-4))) "converged, audit passed" else "converged, audit FAILED"
}

if (sys.nframe() == 0) {
  limits <- as.integer(c(commandArgs(TRUE), c(22000, 1)[seq_len(2) > length(commandArgs(TRUE))]))
  seeds <- limits[2]:limits[1]
  attempt <- function(seed) {
    tryCatch(try_problem(seed), error = function(error) {
      paste("a method failed:", conditionMessage(error))
    })
  }
  found <- on_cores(seeds, attempt)
  outcomes <- vapply(found, function(outcome) if (is.null(outcome)) "crashed" else outcome, "")
  print(table(outcomes))
  good <- outcomes == "converged, audit passed"
  print(split(seeds[!good], outcomes[!good]))
  allowed <- good | outcomes %in% c("not converged, warned", no_layers)
  settles <- outcomes != no_layers
  quit(status = !(all(allowed) && mean(good[settles]) >= 0.995 && mean(settles) >= 0.985))
}
