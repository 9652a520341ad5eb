# Interpolates a log likelihood from its values and gradients at a few points: a trend, and a
# Gaussian process for what that leaves.

# `x` has a row for each point, in units of about a posterior sd. `observed` holds their values, and
# then their slopes in each column; `design` holds the same for each column of the trend. `noise` is
# the error of each value, and `depth` how far the log posterior there lies below its top: deep
# points need only be met roughly. Returns the function of new rows and their trend's columns that
# gives list(value, apart), with the distance of each from the nearest point.
interpolate <- function(x, observed, design, noise, depth) {
  trend <- ridge_weights(design, observed, 0.1 * (1 + depth / 2))
  reach <- (1.5 + sqrt(ncol(x))) / 2
  x <- x / reach
  units <- rep(c(1, reach), c(nrow(x), length(x)))
  left <- units * (observed - c(design %*% trend))
  size <- max(3 * sqrt(mean((left / (1 + pmax(depth - 5, 0)))^2)), 0.01)
  error <- (c(noise, rep(0.01 * reach, length(x))) + units * 0.05 * pmax(depth - 8, 0)) / size
  root <- chol(kernel_with_slopes(x) + diag(pmax(error^2, 1e-8), length(left)))
  weights <- matrix(backsolve(root, backsolve(root, left, transpose = TRUE)), nrow(x))
  along <- weights[, -1, drop = FALSE]
  terms <- cbind(-rowSums(along * x), along)
  function(new, columns) {
    scaled <- new / reach
    squares <- tcrossprod(cbind(scaled, 1, rowSums(scaled^2)), cbind(-2 * x, rowSums(x^2), 1))
    k <- matern(squares)
    process <- k$value %*% weights[, 1] + rowSums((k$rate %*% terms) * cbind(1, scaled))
    nearest <- squares[cbind(seq_len(nrow(new)), max.col(-squares, "first"))]
    list(value = c(columns %*% trend + process), apart = reach * sqrt(abs(nearest)))
  }
}

# Under standard normal priors, where each row has its `error`.
ridge_weights <- function(design, observed, error) {
  found <- qr(rbind(design / error, diag(ncol(design))), LAPACK = TRUE)
  qr.coef(found, c(observed / error, numeric(ncol(design))))
}

# The process has the Matern kernel (1 + d + d^2 / 3) exp(-d) at the distance d. A smoother one
# would swing widely beyond the points. Its slope in a is -(a - b) `rate`.
matern <- function(squares) {
  d <- sqrt(abs(squares))
  fall <- exp(-d) / 3
  rate <- (1 + d) * fall
  list(value = 3 * rate + squares * fall, rate = rate, fall = fall)
}

# The covariance of the values at the rows of `x`, then of the slopes in each column.
kernel_with_slopes <- function(x) {
  columns <- seq_len(ncol(x))
  r <- lapply(columns, function(j) outer(x[, j], x[, j], "-"))
  k <- matern(Reduce(`+`, lapply(r, `^`, 2)))
  across <- do.call(cbind, lapply(r, `*`, k$rate))
  slopes <- lapply(columns, function(i) {
    do.call(cbind, lapply(columns, function(j) (i == j) * k$rate - r[[i]] * r[[j]] * k$fall))
  })
  rbind(cbind(k$value, across), cbind(t(across), do.call(rbind, slopes)))
}
