# Corrects a mixed model's posterior for what EP misses within the levels of its largest grouping
# factor: see src/grouped/levels.h. That costs about ten sweeps and gives no gradient in the
# unknowns. But it varies slowly, so it is taken as linear in their features, from a few runs around
# the peak.

# Has `search` add it to every evidence. Returns the `peak` of the sum, and the `pull` there on the
# fixed effects.
correct_search <- function(search, peak, unknowns, tol) {
  missed_at <- function(theta) {
    search$recall(theta, tol)
    search$missed()
  }
  for (round in 1:5) {
    theta <- peak$point$theta
    count <- length(theta)
    here <- missed_at(theta)
    features <- feature_map(unknowns, peak$point)
    steps <- axis_steps(unknowns, peak$point)
    around <- rep(theta, each = count) + diag(steps, count)
    # It grows no faster than the fourth power of an sd, so this much moves none by 0.03 of its sd.
    slight <- abs(here$log_factor) * max(abs(steps)) < 0.01
    rises <- vapply(seq_len(count), function(j) {
      if (slight) 0 else missed_at(around[j, ])$log_factor - here$log_factor
    }, 0)
    origin <- features(matrix(theta, 1))
    slope <- feature_gradient(features(around) - rep(origin, each = count), rises)
    search$add(linear_in(features, slope, here$log_factor - sum(origin * slope)))
    if (slight) peak$point <- search$evaluate(theta, tol)
    if (!slight) peak <- climb(search$evaluate, unknowns, tol, theta)
    if (all(abs(peak$point$theta - theta) < 1.5 * abs(steps))) break
  }
  list(peak = peak, pull = here$pull)
}

linear_in <- function(features, slope, level) {
  force(features)
  force(slope)
  force(level)
  function(theta) {
    point <- matrix(theta, 1)
    list(
      height = level + sum(features(point) * slope),
      gradient = if (any(slope != 0)) c(jacobians(features, point) %*% slope) else 0
    )
  }
}
