# The rule for a mixed model's unknowns, which makes the most of each run of EP.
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
  features <- feature_map(unknowns, top, sources = error_sources(unknowns, top, along))
  # Some levels are seen better than most, so the evidence still changes well below the floors.
  maps <- list(features = features, places = feature_map(unknowns, top, share = 0.04))
  proposal <- first_proposal(peaks)
  points <- c(peaks, along)
  sample <- draw_unknowns(proposal, unknowns, even_logistic(256 * min(count, 8), count))
  most <- length(points) + min(12 + 12 * count, max(1500 / (count + 1), count))
  error <- Inf
  for (round in seq_len(most)) {
    surrogate <- fit_surrogate(points, maps, sample, unknowns)
    sample <- adapt_sample(sample, surrogate$height, unknowns)
    # So sharp a posterior is normal.
    if (round == 1 && all(sample$proposal$scale < 0.03)) error <- 0
    if (error < trusted_error || length(points) >= most) break
    chosen <- next_places(sample, surrogate, if (survey$costly) count else count + 1)
    found <- lapply(chosen, function(i) survey$look(sample$thetas[i, ]))
    reached <- lengths(found) > 0
    if (!any(reached)) break
    missed <- abs(vapply(found[reached], `[[`, 0, "height") - sample$height[chosen[reached]])
    error <- max((missed - (top$outcome$slack %||% 0)) * tail_weight(sample, chosen[reached]))
    points <- c(points, found[reached])
  }
  places <- node_places(sample, feature_map(unknowns, top), survey)
  nodes <- lapply(seq_len(nrow(places)), function(i) within_precision(survey$visit(places[i, ])))
  lost <- lengths(nodes) == 0
  nodes <- if (all(lost)) list(survey$visit(top$theta)) else nodes[!lost]
  surrogate <- fit_surrogate(c(points, utils::head(nodes, 2 * count)), maps, sample, unknowns)
  size <- 2048 * min(max(count - 1, 1), 8)
  sample <- draw_unknowns(sample$proposal, unknowns, even_logistic(size, count))
  sample <- weigh_sample(sample, surrogate$height(sample$thetas))
  list(
    nodes = nodes, weight = rep(1 / length(nodes), length(nodes)), log_mass = sample$log_mass,
    tables = sample_tables(reported_thetas(unknowns, sample$thetas), sample$weight),
    middle = weighted_quantiles(sample$thetas, sample$weight, 0.5)[1, ],
    complete = !any(lost) && error < 1 && sample$effective > 100
  )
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
  noise <- vapply(points, function(point) 0.003 + (point$outcome$slack %||% 0), 0)
  interpolant <- interpolate(x, seen[, 1], seen[, -1], noise, max(heights) - heights)
  height <- function(thetas) {
    x <- standard(thetas)
    found <- evidence[1] + interpolant(x, columns(thetas, x)) + log_priors(unknowns, thetas)
    pmin.int(found, max(heights) + 1)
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
