# The surrogate of R/unknowns-surrogate.R. Its `maps` take rows of unknowns to the `features` of its
# trend, and to the `places` of its process.

# Returns list(height, standard, known): the log posterior of rows of unknowns; their places, in
# the units in which the `sample` has the covariance I; and those of the `points`.
fit_surrogate <- function(points, maps, sample, unknowns) {
  standard <- whitened(maps$places, sample)
  columns <- trend_columns(maps$features, sample, unknowns)
  thetas <- do.call(rbind, lapply(points, `[[`, "theta"))
  x <- standard(thetas)
  count <- ncol(x)
  stacked <- jacobians(function(thetas) {
    x <- standard(thetas)
    cbind(x, columns(thetas, x))
  }, thetas)
  slopes <- do.call(rbind, lapply(seq_along(points), function(i) {
    own <- stacked[(i - 1) * count + seq_len(count), , drop = FALSE]
    rises <- cbind(points[[i]]$evidence$gradient, own[, -seq_len(count), drop = FALSE])
    feature_gradient(own[, seq_len(count), drop = FALSE], rises)
  }))
  evidence <- vapply(points, function(point) point$evidence$height, 0)
  heights <- vapply(points, `[[`, 0, "height")
  seen <- rbind(
    cbind(evidence - evidence[1], columns(thetas, x)),
    slopes[order(rep(seq_len(count), nrow(x))), , drop = FALSE]
  )
  noise <- 0.003 + vapply(points, `[[`, 0, "slack")
  interpolant <- interpolate(x, seen[, 1], seen[, -1], noise, max(heights) - heights)
  height <- function(thetas) {
    x <- standard(thetas)
    found <- interpolant(x, columns(thetas, x))
    value <- evidence[1] + pmin.int(found$value, max(evidence) - evidence[1] + 3 + count)
    # A trend may run wild far from every run, so mass is let out there only step by step.
    doubt <- pmax.int(found$apart - 6 - sqrt(count), 0) / 2
    pmin.int(value + rowSums(log_priors(unknowns, thetas)$height), max(heights) + 1) - doubt
  }
  list(height = height, standard = standard, known = x)
}

# The function `map` of rows of unknowns, moved to the mean 0 and the covariance I in the `sample`.
whitened <- function(map, sample) {
  count <- ncol(sample$thetas)
  moments <- cov.wt(map(sample$thetas), sample$weight, method = "ML")
  sd <- sqrt(pmax(diag(moments$cov), 1e-12))
  whitener <- backsolve(chol(moments$cov / tcrossprod(sd) + diag(1e-4, count)), diag(count)) / sd
  function(thetas) (map(thetas) - rep(moments$center, each = nrow(thetas))) %*% whitener
}

# Returns the function of rows of unknowns, and their standard places `x`, that gives the columns of
# the trend. Each is scaled to the size that is expected of its part. Beside the evidence's own
# shapes it has a quadratic, which levels off beyond 5 sds.
trend_columns <- function(features, sample, unknowns) {
  seen <- features(sample$thetas)
  shapes <- evidence_shapes(unknowns, colSums(sample$weight * seen))
  sizes <- 10 / pmax(colSums(sample$weight * abs(shapes(seen))), 1e-9)
  pairs <- which(lower.tri(diag(ncol(seen)), diag = TRUE), arr.ind = TRUE)
  function(thetas, x) {
    near <- x / sqrt(sqrt(1 + (x * x / 25)^2))
    products <- near[, pairs[, 1], drop = FALSE] * near[, pairs[, 2], drop = FALSE]
    cbind(100, x, 0.3 * products, shapes(features(thetas)) * rep(sizes, each = nrow(x)))
  }
}
