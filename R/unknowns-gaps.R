# The hyperparameters of an ordered response: the width of each level but the first and the last.
# The cutpoint nearest the median is held at zero.

unknown_gaps <- function(counts, quantile) {
  below <- cumsum(counts)[-length(counts)] / sum(counts)
  inner <- seq_along(below)[-1]
  start <- diff(quantile(pmin(pmax(below, 1e-12), 1 - 1e-12)))
  new_unknowns(
    gap_names(length(inner)), pmax(start, 1e-9), 1e-12, 1e4,
    power = -1, exponent = -0.5, floor = 1e-8, nodes = 5,
    kind = "cutpoints", below = sum(inner <= which.min(abs(below - 0.5)))
  )
}

gap_names <- function(count) sprintf("width of level %d", seq_len(count) + 1)

is_gap <- function(hyperparameters) hyperparameters$kind == "cutpoints"

# With more gaps than this and nothing else to learn, a surrogate costs far more than it gains.
most_interpolated_gaps <- 8

# A rule of R/unknowns-integrate.R. The rows of a level give its width nearly a gamma law, here of
# the shape that has the curvature at the peak. The nodes have the mean and covariance of the logs.
gap_rule <- function(survey, peaks) {
  top <- peaks[[1]]
  count <- length(top$theta)
  curvature <- (survey$curvature(1) + survey$curvature(-1)) / 2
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
