# Residuals of each training row from the distribution that the other rows predict for it.

# The quadrature does not resolve a smaller tail, so a residual is at most 6 in size.
least_tail <- 1e-9

check_has_distribution <- function(fit, what) {
  if (is.null(family_traits(fit)$chances_around)) {
    abort(
      "family", "A quasi-likelihood gives the response no distribution, and so no ", what,
      ". Use `type = \"pearson\"` in `residuals()`."
    )
  }
}

quantile_residuals <- function(fit) {
  check_has_distribution(fit, "quantile residuals")
  loo <- loo_rows(fit)
  used <- predicted_rows(loo)
  replace(rep(NA_real_, row_count(fit)), used, loo_quantile_residuals(fit, loo$eta, used))
}

predicted_rows <- function(loo) which(loo$copies > 0 & !is.na(loo$elpd))

# The normal score of a uniform draw between P(Y < y) and P(Y <= y). `eta` is that of loo_rows().
loo_quantile_residuals <- function(fit, eta, rows) {
  around <- family_traits(fit)$chances_around
  thetas <- lapply(law_parameters(fit), row_theta, fit = fit)
  ends <- in_chunks(length(rows), 1e4, join = rbind, function(some) {
    i <- rows[some]
    response <- lapply(fit$rows$response[c("y", "until")], `[`, i)
    Reduce(`+`, lapply(seq_along(thetas), function(k) {
      eta$weight[i, k] * around(fit$family, response, eta$mean[i, k], eta$var[i, k], thetas[[k]][i])
    }))
  })
  chance <- ends[, 1] + runif(length(rows)) * (ends[, 2] - ends[, 1])
  qnorm(pmin(pmax(chance, least_tail), 1 - least_tail))
}

# For a family that has a mean and a variance, but no distribution.
loo_pearson_residuals <- function(fit, eta, rows) {
  traits <- family_traits(fit)
  eta <- lapply(eta, take_rows, rows)
  expected <- loo_moments(eta, traits$mean, function(mean, var) traits$sd(mean, var)^2)
  variance <- traits$variance(expected$mean, row_theta(fit)[rows]) + expected$var
  (fit$rows$response$y[rows] - expected$mean) / sqrt(variance)
}
