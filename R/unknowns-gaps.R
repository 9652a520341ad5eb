# The unknowns of an ordered response: the width of each level but the first and the last. One
# cutpoint is held at zero. A level's `side` is 1 if it lies above that, and -1 if below.

unknown_gaps <- function(counts, quantile) {
  below <- cumsum(counts)[-length(counts)] / sum(counts)
  inner <- seq_along(below)[-1]
  start <- diff(quantile(pmin(pmax(below, 1e-12), 1 - 1e-12)))
  new_unknowns(
    gap_names(length(inner)), pmax(start, 1e-9), 1e-12, 1e4,
    power = -1, exponent = -0.5, floor = 1e-8, nodes = 5,
    side = ifelse(inner > which.min(abs(below - 0.5)), 1, -1)
  )
}

gap_names <- function(count) sprintf("width of level %d", seq_len(count) + 1)

is_gap <- function(unknowns) unknowns$side != 0

cutpoints_from <- function(gaps, side) {
  c(-rev(cumsum(rev(gaps[side < 0]))), 0, cumsum(gaps[side > 0]))
}

# `levels` has a column for each, with the sums of src/ep/site.h. A gap that grows moves the far end
# of its own level, and both ends of every level beyond.
gap_slopes <- function(levels, gaps, side) {
  inner <- seq_along(gaps) + 1
  slope <- levels[3, ]
  beyond <- ifelse(side > 0, -rev(cumsum(rev(slope)))[inner + 1], cumsum(slope)[inner])
  list(score = gaps * (levels[1, inner] + beyond), information = levels[2, inner])
}

# With more gaps than this and nothing else to learn, a surrogate costs far more than it gains.
most_interpolated_gaps <- 8

# A rule of R/unknowns-integrate.R. The rows of a level give its width nearly a gamma law, here of
# the shape that has the curvature at the peak. The nodes have the mean and covariance of the logs.
gap_rule <- function(survey, peaks) {
  top <- peaks[[1]]
  count <- length(top$theta)
  curvature <- central_curvature(survey, top)
  covariance <- chol2inv(chol(curvature))
  shape <- 1 / diag(covariance)
  origin <- top$theta + drop(covariance %*% top$gradient) - log(shape)
  # With like signs, one node would hold nearly all the variance of a sum of gaps.
  signs <- sign(sin(seq_len(count)^2))
  scores <- hartley(count + 1)[, -1] %*% (signs * chol(cov2cor(covariance)))
  places <- origin + digamma(shape) + t(scores) * sqrt(trigamma(shape))
  nodes <- lapply(asplit(places, 2), function(theta) {
    survey$visit(within_bounds(survey$unknowns, c(theta)))
  })
  beyond_normal <- lgamma(shape) - (shape - 0.5) * log(shape) + shape
  list(
    nodes = nodes, weight = rep(1 / (count + 1), count + 1), complete = TRUE,
    middle = origin + log(qgamma(0.5, shape)),
    log_mass = top$height + sum(beyond_normal - log(diag(chol(curvature)))),
    tables = Map(function(origin, shape) {
      score_table(origin + log(qgamma(pnorm(table_scores), shape)))
    }, origin, shape)
  )
}

central_curvature <- function(survey, top) {
  (curvature_at(survey, top) + curvature_at(survey, top, side = -1)) / 2
}
