# The rule for a mixed model's unknowns, and for others whose runs are many or dear. It makes the
# most of each run of EP.
#
# A run gives the log evidence and its gradient. A surrogate interpolates those, in the features of
# R/unknowns-features.R, and the prior is known exactly. Their product is sampled by
# R/unknowns-sample.R. Runs are added where there is mass and no run is near, until the surrogate
# foresees their results.

# The error in the log density, weighed as in tail_weight(), at which the surrogate is trusted.
trusted_error <- 0.2

surrogate_rule <- function(survey, peaks) {
  unknowns <- survey$unknowns
  top <- peaks[[1]]
  count <- length(top$theta)
  along <- axis_points(survey, top)
  maps <- list(
    features = feature_map(unknowns, top, sources = error_sources(unknowns, top, along)),
    # Some levels are seen better than most, so the evidence still changes well below the floors.
    places = feature_map(unknowns, top, share = 0.04)
  )
  base <- even_logistic(256 * min(count, 8), count)
  first <- draw_unknowns(first_proposal(peaks), unknowns, base)
  found <- explore(survey, maps, c(peaks, along), first)
  places <- node_places(found$sample, feature_map(unknowns, top), survey)
  nodes <- lapply(seq_len(nrow(places)), function(i) within_precision(survey$visit(places[i, ])))
  lost <- lengths(nodes) == 0
  nodes <- if (all(lost)) list(survey$visit(top$theta)) else nodes[!lost]
  sample <- fine_sample(survey, maps, c(found$points, utils::head(nodes, 2 * count)), found$sample)
  list(
    nodes = nodes, weight = rep(1 / length(nodes), length(nodes)), log_mass = sample$log_mass,
    tables = sample_tables(reported_thetas(unknowns, sample$thetas), sample$weight),
    middle = weighted_quantiles(sample$thetas, sample$weight, 0.5)[1, ],
    complete = !any(lost) && found$error < 1 && sample$effective > 100
  )
}

# Adds runs to the `points` until the surrogate is trusted. Returns list(points, sample, error).
explore <- function(survey, maps, points, sample) {
  count <- ncol(sample$thetas)
  most <- length(points) + min(12 + 12 * count, max(1500 / (count + 1), count))
  error <- Inf
  for (round in seq_len(most)) {
    surrogate <- fit_surrogate(points, maps, sample, survey$unknowns)
    sample <- adapt_sample(sample, surrogate$height, survey$unknowns)
    # So sharp a posterior is normal.
    if (round == 1 && all(sample$proposal$scale < 0.03)) error <- 0
    if (error < trusted_error || length(points) >= most) break
    chosen <- next_places(sample, surrogate, if (survey$costly) count else count + 1)
    found <- lapply(chosen, function(i) survey$look(sample$thetas[i, ]))
    reached <- lengths(found) > 0
    if (!any(reached)) break
    missed <- abs(vapply(found[reached], `[[`, 0, "height") - sample$height[chosen[reached]])
    error <- max((missed - points[[1]]$slack) * tail_weight(sample, chosen[reached]))
    points <- c(points, found[reached])
  }
  list(points = points, sample = sample, error = error)
}

# A larger sample from the same proposal. It reaches further, and a point there that takes much of
# the weight is checked by a run.
fine_sample <- function(survey, maps, points, sample) {
  count <- ncol(sample$thetas)
  base <- even_logistic(2048 * min(max(count - 1, 1), 8), count)
  fine <- draw_unknowns(sample$proposal, survey$unknowns, base)
  for (round in 1:6) {
    surrogate <- fit_surrogate(points, maps, sample, survey$unknowns)
    fine <- weigh_sample(fine, surrogate$height(fine$thetas))
    point <- if (max(fine$weight) > 0.02) survey$look(fine$thetas[which.max(fine$weight), ])
    if (is.null(point) || point$height > fine$height[which.max(fine$weight)] - 0.3) break
    points <- c(points, list(point))
  }
  if (fine$effective > 100) fine else adapt_sample(fine, surrogate$height, survey$unknowns)
}

# About 1.5 posterior sds along each axis from a point.
axis_steps <- function(unknowns, top) {
  steps <- pmin(1.5 / sqrt(top$information), 0.7)
  ifelse(top$theta + steps > unknowns$upper, -steps, steps)
}

axis_points <- function(survey, top) {
  steps <- axis_steps(survey$unknowns, top)
  points <- lapply(seq_along(steps), function(j) {
    survey$look(replace(top$theta, j, top$theta[j] + steps[j]))
  })
  points[lengths(points) > 0]
}

# The fourth root of the density at some points of a sample, over the highest.
tail_weight <- function(sample, rows = TRUE) exp((sample$height[rows] - max(sample$height)) / 4)

# Alone, the first run's rivals would lie about 3 sds from it.
next_places <- function(sample, surrogate, count) {
  x <- t(surrogate$standard(sample$thetas))
  apart <- function(point) colSums((x - point)^2)
  nearest <- do.call(pmin, lapply(asplit(surrogate$known, 1), function(point) apart(c(point))))
  worth <- tail_weight(sample)
  chosen <- integer(count)
  for (k in seq_len(count)) {
    chosen[k] <- which.max(worth * pmin.int(nearest, 16))
    nearest <- pmin.int(nearest, apart(x[, chosen[k]]))
  }
  unique(chosen)
}
