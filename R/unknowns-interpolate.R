# Interpolates a log likelihood from its values and gradients at a few points: a concave quadratic,
# and a Gaussian process for what that leaves.

# `x` and `slopes` have a row for each point, in units of about a posterior sd. `noise` is the error
# of each value. Returns the function of such rows.
interpolate <- function(x, values, slopes, noise) {
  trend <- concave_trend(x, values, slopes)
  left <- c(values - trend$value(x), slopes - trend$slopes(x))
  reach <- 1.5 + sqrt(ncol(x))
  x <- x / reach
  left[-seq_along(values)] <- reach * left[-seq_along(values)]
  size <- max(3 * sqrt(mean(left^2)), 0.01)
  error <- c(noise, rep(0.01 * reach, length(slopes))) / size
  root <- chol(kernel_with_slopes(x) + diag(pmax(error^2, 1e-10), length(left)))
  weights <- matrix(backsolve(root, backsolve(root, left, transpose = TRUE)), nrow(x))
  along <- weights[, -1, drop = FALSE]
  terms <- cbind(weights[, 1] - rowSums(along * x), along)
  function(new) {
    scaled <- new / reach
    trend$value(new) + rowSums((kernel(scaled, x) %*% terms) * cbind(1, scaled))
  }
}

# By least squares on the gradients, in which far points count less.
concave_trend <- function(x, values, slopes) {
  weight <- 1 / (1 + rowSums(x^2) / 9)^2
  weight <- weight / sum(weight)
  apart <- x - rep(colSums(weight * x), each = nrow(x))
  spread <- crossprod(apart, weight * apart) + diag(1e-6, ncol(x))
  curvature <- -solve(spread, crossprod(apart, weight * slopes))
  found <- eigen((curvature + t(curvature)) / 2, symmetric = TRUE)
  curvature <- found$vectors %*% (pmax(found$values, 0) * t(found$vectors))
  slope <- colSums(weight * (slopes + x %*% curvature))
  shape <- function(x) c(x %*% slope) - rowSums((x %*% curvature) * x) / 2
  level <- sum(weight * (values - shape(x)))
  list(
    value = function(x) level + shape(x),
    slopes = function(x) rep(slope, each = nrow(x)) - x %*% curvature
  )
}

# exp(-|a - b|^2 / 2) for each row of `a` and each of `b`.
kernel <- function(a, b) {
  exp(tcrossprod(cbind(a, 1, -rowSums(a^2) / 2), cbind(b, -rowSums(b^2) / 2, 1)))
}

# The covariance of the values at the rows of `x`, then of the slopes in each column. With r = a - b
# and k the kernel, it is r[j] k for a value at a and slope j at b, and ((i == j) - r[i] r[j]) k for
# slopes i and j.
kernel_with_slopes <- function(x) {
  k <- kernel(x, x)
  r <- c(list(1), lapply(seq_len(ncol(x)), function(j) outer(x[, j], x[, j], "-")))
  do.call(rbind, lapply(seq_along(r), function(i) {
    do.call(cbind, lapply(seq_along(r), function(j) {
      if (i == 1) r[[j]] * k else ((i == j) - r[[i]] * r[[j]]) * k
    }))
  }))
}
