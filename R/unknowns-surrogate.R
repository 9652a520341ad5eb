# The rule for a mixed model's unknowns, which makes the most of each run of EP.
#
# A run gives the log evidence and its gradient. A surrogate interpolates those, in features in which
# the evidence is nearly quadratic, and the prior is known exactly. Their product is sampled by
# R/unknowns-sample.R. Runs are added where there is mass and no run is near, until the surrogate
# foresees their results.

# The error in the log density, weighed as in tail_weight(), at which the surrogate is trusted.
trusted_error <- 0.08

surrogate_rule <- function(survey, peaks) {
  unknowns <- survey$unknowns
  top <- peaks[[1]]
  count <- length(top$theta)
  features <- feature_map(unknowns, top)
  straight <- straightened(features, unknowns, top)
  proposal <- first_proposal(peaks)
  points <- c(peaks, axis_points(survey, top))
  sample <- draw_unknowns(proposal, unknowns, even_logistic(256 * min(count, 8), count))
  most <- length(points) + min(12 + 12 * count, max(1500 / (count + 1), count))
  error <- Inf
  for (round in seq_len(most)) {
    surrogate <- fit_surrogate(points, straight, sample, unknowns)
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
    if (nzchar(Sys.getenv("DBG"))) cat(round, signif(missed,2), "|", error, sample$effective, "\n")
    points <- c(points, found[reached])
  }
  places <- node_places(sample, features, survey)
  nodes <- lapply(seq_len(nrow(places)), function(i) survey$visit(places[i, ]))
  surrogate <- fit_surrogate(c(points, utils::head(nodes, 2 * count)), straight, sample, unknowns)
  sample <- draw_unknowns(sample$proposal, unknowns, even_logistic(2048 * min(max(count - 1, 1), 8), count))
  sample <- weigh_sample(sample, surrogate$height(sample$thetas))
  list(
    nodes = nodes, weight = rep(1 / length(nodes), length(nodes)), log_mass = sample$log_mass,
    tables = sample_tables(reported_thetas(unknowns, sample$thetas), sample$weight),
    middle = weighted_quantiles(sample$thetas, sample$weight, 0.5)[1, ],
    complete = error < 1 && sample$effective > 100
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

# Returns the function that takes rows of unknowns to their features. A spread counts only above the
# floor at which the data begin to see it.
feature_map <- function(unknowns, top) {
  terms <- term_unknowns(unknowns)
  errors <- Map(function(own, sums) error_covariance(top$theta[own], sums), terms, top$outcome$terms)
  function(thetas) {
    features <- thetas
    for (j in which(!is_random(unknowns))) {
      features[, j] <- above_floor(unknowns, thetas[, j], j)
    }
    growth <- 1
    for (j in which(is_noise(unknowns))) {
      growth <- exp(2 * unknowns$exponent[j] * (thetas[, j] - top$theta[j]))
    }
    for (t in seq_along(terms)) {
      own <- terms[[t]]
      features[, own] <- term_features(thetas[, own, drop = FALSE], errors[[t]], growth)
    }
    features
  }
}

# In the log of a spread u, from the peak, a log likelihood falls like -u - exp(-2 u) / 2. It has no
# cubic term in a function whose slope has the logarithmic derivative -2 / 3 there.
straightened <- function(features, unknowns, top) {
  spreads <- which(!is_correlation(unknowns))
  origin <- features(matrix(top$theta, 1))[spreads]
  function(thetas) {
    values <- features(thetas)
    u <- values[, spreads] - rep(origin, each = nrow(values))
    values[, spreads] <- u / 4 - 27 / 32 * expm1(-8 / 9 * u)
    values
  }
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

# Returns list(height, standard, known): the log posterior of rows of unknowns; their features, in
# the units in which the `sample` has the covariance I; and those of the `points`.
fit_surrogate <- function(points, features, sample, unknowns) {
  count <- length(unknowns$name)
  moments <- cov.wt(features(sample$thetas), sample$weight, method = "ML")
  sd <- sqrt(pmax(diag(moments$cov), 1e-24))
  whitener <- backsolve(chol(moments$cov / tcrossprod(sd) + diag(1e-6, count)), diag(count)) / sd
  standard <- function(thetas) {
    (features(thetas) - rep(moments$center, each = nrow(thetas))) %*% whitener
  }
  thetas <- do.call(rbind, lapply(points, `[[`, "theta"))
  x <- standard(thetas)
  evidence <- vapply(points, function(point) point$evidence$height, 0)
  stacked <- jacobians(standard, thetas)
  slopes <- do.call(rbind, lapply(seq_along(points), function(i) {
    own <- (i - 1) * count + seq_len(count)
    feature_gradient(stacked[own, , drop = FALSE], points[[i]]$evidence$gradient)
  }))
  noise <- vapply(points, function(point) 0.003 + (point$outcome$slack %||% 0), 0)
  interpolant <- interpolate(x, evidence - evidence[1], slopes, noise)
  list(
    height = function(thetas) {
      evidence[1] + interpolant(standard(thetas)) + log_priors(unknowns, thetas)
    },
    standard = standard, known = x
  )
}

# For each row of `thetas` in turn, a row for each unknown with the slopes of the `features` in it.
jacobians <- function(features, thetas) {
  count <- ncol(thetas)
  steps <- 1e-4 * diag(count)[rep(seq_len(count), nrow(thetas)), , drop = FALSE]
  around <- thetas[rep(seq_len(nrow(thetas)), each = count), , drop = FALSE]
  sides <- features(rbind(around + steps, around - steps))
  first <- seq_len(nrow(steps))
  (sides[first, , drop = FALSE] - sides[-first, , drop = FALSE]) / 2e-4
}

# The gradient in the features of what `rises` by so much along each of these `moves` of them.
feature_gradient <- function(moves, rises) {
  size <- sqrt(rowSums(moves^2)) + 1e-300
  moves <- moves / size
  c(solve(crossprod(moves) + diag(1e-12, ncol(moves)), crossprod(moves, rises / size)))
}
