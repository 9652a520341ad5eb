# Holds the methods of one fit to each other. test-consistency.R takes each family, prior and kind
# of input a few times, and tools/consistency.R every combination.

# Each has `make()`, and `draw(z)`, which gives a response whose signal is the bounded `z`.
consistency_families <- function() {
  plain <- lapply(test_families, function(case) {
    list(make = function() case$family, draw = function(z) case$draw(0.5 + 2 * z))
  })
  plain[c("gamma", "negbin", "gaussian")] <- Map(function(case, name) {
    replace(case, "make", list(function() name))
  }, plain[c("gamma", "negbin", "gaussian")], c("gamma", "negbin", "gaussian"))
  wider <- lapply(wider_families, function(case) {
    draw <- function(z) {
      ends <- case$eta(c(-0.7, 0.7))
      case$response(case$draw(mean(ends) + diff(ends) / 2 * z, case$theta))
    }
    list(make = case$make, draw = draw)
  })
  powers <- list(
    quasi_mu2 = list(
      make = function() quasi("log", "mu^2"),
      draw = function(z) exp(z + rnorm(length(z), 0, 0.5)) * (runif(length(z)) > 0.1)
    ),
    quasi_mu3 = list(
      make = function() quasi("log", "mu^3"), draw = function(z) exp(z + rnorm(length(z), 0, 0.3))
    )
  )
  c(plain, wider, powers)
}

consistency_priors <- list(
  default = NULL, normal = ep_normal(sd = 1), ridge = ep_ridge(), adaptive = ep_adaptive(),
  spike_slab = ep_spike_slab(), horseshoe = ep_horseshoe(), student = ep_student(),
  laplace = ep_laplace()
)

# Each takes the data frame, with its columns `X` and its response `y`, and then fit()'s arguments.
consistency_inputs <- list(
  formula = function(d, ...) ep_glm(y ~ X, data = d, ...),
  matrix = function(d, ...) ep_glm(d$X, d$y, ...),
  sparse = function(d, ...) ep_glm(Matrix::Matrix(d$X, sparse = TRUE), d$y, ...),
  wide = function(d, ...) ep_glm(d$X, d$y, ...),
  weighted = function(d, ...) ep_glm(y ~ X, data = d, weights = rep_len(c(1, 2, 0), nrow(d)), ...),
  mixed = function(d, ...) ep_glm(y ~ X + (1 | g), data = d, ...),
  shards = function(d, ...) {
    ep_glm(y ~ X, data = ep_shards(split(d, seq_len(nrow(d)) %% 2), identity), ...)
  }
)

# Returns list(fit, new): the rows to predict are some like the data, and one along each of the
# first columns, where a coefficient's own shape shows.
consistency_problem <- function(family, prior, input, seed = 1) {
  withr::local_seed(seed)
  size <- if (input == "wide") c(40, 45) else c(90, 4)
  X <- matrix(rnorm(prod(size)), size[1], dimnames = list(NULL, seq_len(size[2])))
  if (input == "sparse") X[abs(X) < 0.5] <- 0
  g <- gl(10, 1, size[1])
  z <- c(X[, 1:2] %*% c(1, -0.35)) + (input == "mixed") * rnorm(10, 0, 0.5)[g]
  d <- data.frame(g)
  d$X <- X
  d$y <- family$draw(z / max(abs(z)))
  new <- data.frame(g = g[1:6])
  new$X <- rbind(X[1:3, ], 2 * diag(size[2])[1:3, ])
  fit <- consistency_inputs[[input]](d, family = family$make(), prior = prior)
  list(fit = fit, new = if (input %in% c("matrix", "sparse", "wide")) new$X else new, X = new$X)
}

# How far each property is from holding, as a share of its tolerance.
consistency_errors <- function(fit, new, X, ndraws = 4000) {
  withr::local_seed(1)
  rows <- if (is.null(cutpoint_names(fit))) cbind(1, X) else X
  fixed <- predict(fit, new, se.fit = TRUE, re.form = NA)
  sd <- sqrt(rowSums((rows %*% vcov(fit)) * rows))
  link <- predict(fit, new, "link", TRUE, "credible", 0.8)
  table <- summary(fit, level = 0.8)$coefficients
  # A mixture's draws have its marginals, but only nearly its covariances. An sd that the summary
  # marks may be a fifth too small.
  rough <- has_mixture(fit) || length(summary(fit)$uncorrected) > 0
  sd_tolerance <- if (rough) 0.2 else 0.05
  c(
    coef = max(abs(fixed$fit - rows %*% coef(fit)) / sd) / 1e-6,
    vcov = max(abs(fixed$se.fit / sd - 1), abs(sqrt(diag(vcov(fit))) / table[, "sd"] - 1)) / 1e-6,
    predict = draw_errors(
      epreg:::posterior_linpred.ep_glm(fit, newdata = new, ndraws = ndraws),
      cbind(link$fit[, 1], link$se.fit, link$fit[, 2:3]), sd_tolerance
    ),
    summary = draw_errors(ep_draws(fit, ndraws)[, 1:4], table[1:4, ], sd_tolerance),
    response = response_error(fit, new, ndraws),
    ranges = if (epreg:::has_rows(fit) && !rows_are_in_range(fit)) Inf else 0
  )
}

# `table` has a row for each column of `draws`: its mean, its sd and its central 80% interval. An
# end is right if its chance is, or its place: beside a spike the first says little.
draw_errors <- function(draws, table, sd_tolerance) {
  sd <- table[, 2]
  tails <- cbind(rowMeans(t(draws) < table[, 3]), rowMeans(t(draws) > table[, 4]))
  apart <- (t(apply(draws, 2, quantile, c(0.1, 0.9))) - table[, 3:4]) / sd
  # The sd of a long-tailed law is that much harder to estimate.
  noise <- sqrt((colMeans(scale(draws)^4) - 1) / nrow(draws)) / 2
  c(
    mean = max(abs(colMeans(draws) - table[, 1]) / sd) / 0.1,
    sd = max(abs(apply(draws, 2, sd) / sd - 1) / (sd_tolerance + 3 * noise)),
    interval = max(pmin(abs(tails - 0.1) / 0.05, abs(apart) / 0.1))
  )
}

response_error <- function(fit, new, ndraws) {
  # Draws do not settle on a mean under a link with a pole, or under a log link and a far tail.
  traits <- epreg:::family_traits(fit)
  long_tails <- has_mixture(fit) && is.null(epreg:::inclusion_of(fit))
  wide <- max(predict(fit, new, se.fit = TRUE)$se.fit) > 2
  if (traits$falls || (traits$steep && (long_tails || wide))) {
    return(0)
  }
  draws <- matrix(epreg:::posterior_epred.ep_glm(fit, new, ndraws), ndraws)
  # Draws of a near certainty can all miss the rare doubt.
  unit <- pmax(apply(draws, 2, sd), 0.01 * traits$proportion)
  max(abs(colMeans(draws) - c(predict(fit, new, "response"))) / unit) / 0.1
}

# A deviance residual may vanish only where the response is the fitted value.
rows_are_in_range <- function(fit) {
  traits <- epreg:::family_traits(fit)
  fitted <- fitted(fit)
  residuals <- sapply(c("deviance", "pearson"), epreg:::residuals_about, fit = fit, mean = fitted)
  missed <- abs(residuals[, 2]) > 1e-3 & is.null(fit$rows$response$until)
  all(
    is.finite(c(fitted, residuals)), fitted >= traits$smallest,
    fitted <= 1 | !(traits$proportion || traits$role == "cutpoint"),
    residuals[missed, 1] != 0
  )
}

# Only a fit that converged makes these promises. NULL for another.
errors_of_combination <- function(family, prior, input, seed = 1) {
  d <- suppressWarnings(
    consistency_problem(consistency_families()[[family]], consistency_priors[[prior]], input, seed),
    classes = "epreg_warning"
  )
  if (d$fit$converged) {
    suppressWarnings(consistency_errors(d$fit, d$new, d$X), classes = "epreg_domain_warning")
  }
}
