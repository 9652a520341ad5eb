# Integrates over the unknowns: finds the peaks of their posterior, and takes a rule's nodes.
#
# A rule returns list(nodes, weight, log_mass, tables, complete): the log of the whole integral, a
# table of the marginal law of each unknown's logarithm, and whether all of the mass was reached.
# Where the tables are not those of `theta` itself, it adds the `middle` of that.

# Peaks further than this below the highest are left out.
peak_margin <- 6

# A logarithm with an sd below this is taken as normal.
sharp_sd <- 0.007

integrate_unknowns <- function(search, unknowns, extent, control) {
  mixed <- any(is_random(unknowns))
  # The evidence errs by the square of this.
  tol <- max(min(control$tol * if (mixed) 100 else 10, 0.01), control$tol)
  # With their priors, no unknown runs off.
  unknowns$escape[] <- Inf
  first <- list(peak = climb(search$evaluate, unknowns, tol))
  if (!is.null(search$missed) && first$peak$point$outcome$converged) {
    first <- correct_search(search, first$peak, unknowns, tol)
  }
  peaks <- list(first$peak)
  for (start in other_slopes(search$evaluate, peaks[[1]]$point, unknowns, extent, peak_margin)) {
    peak <- within_precision(climb(search$evaluate, unknowns, tol, start))
    if (is_peak(peak)) peaks <- c(peaks, list(peak))
  }
  heights <- vapply(peaks, function(peak) peak$point$height, 0)
  peaks <- peaks[order(-heights)[seq_len(max(sum(heights > max(heights) - peak_margin), 1))]]
  points <- lapply(peaks, `[[`, "point")
  top <- points[[1]]
  if (interpolates(unknowns, extent$costly)) unknowns <- with_floors(unknowns, top, extent)
  unknowns$grip <- if (length(points) == 1) grip(unknowns, top, extent) else 1 + 0 * top$theta
  # Where the coefficients hardly feel the unknowns, further runs serve only the unknowns' own laws.
  calm <- length(points) == 1 && all(local_sway(unknowns, top) < 0.02) && control$moments == "exact"
  survey <- new_survey(search, unknowns, if (calm) max(min(30 * tol, 0.03), tol) else tol, extent)
  if (calm && length(top$theta) == 1) survey$at_peak <- search$visit(top$theta)
  rule <- if (top$outcome$converged) choose_rule(points, survey)(survey, points)
  if (is.null(rule)) rule <- replace(normal_rule(survey, points), "complete", FALSE)
  scales <- ifelse(is_correlation(unknowns), "atanh", "log")
  tables <- setNames(Map(as_learned, rule$tables, scales), unknowns$name)
  hyper <- table_medians(tables)
  middle <- rule$middle %||% log(unname(hyper))
  nodes <- lapply(rule$nodes, function(node) {
    replace(node, "component", list(with_pull(node$component, first$pull)))
  })
  new_nodes(
    nodes, rule$weight, rule$log_mass, values_at(unknowns, middle), search$trace(),
    found = rule$complete, hyper = hyper, bounded = unknowns$name[at_bound(unknowns, top$theta)],
    learned = tables
  )
}

# Whether the runs of EP that a grid would take are too many.
interpolates <- function(unknowns, costly) {
  several <- length(unknowns$name) > 1
  any(is_random(unknowns)) || (several && any(is_gap(unknowns) | (costly & unknowns$nodes > 1)))
}

choose_rule <- function(peaks, survey) {
  unknowns <- survey$unknowns
  top <- peaks[[1]]
  sharp <- all(top$information > 1 / sharp_sd^2) && !any(at_bound(unknowns, top$theta))
  if (all(is_gap(unknowns)) && length(top$theta) > most_interpolated_gaps) {
    gap_rule
  } else if (interpolates(unknowns, survey$costly)) {
    # The fixed effects move with an sd, however sharp it is, so one node would not do.
    if (length(top$theta) == 1 && top$information < 50) line_rule else surrogate_rule
  } else if (sharp && length(peaks) == 1 && all(unknowns$nodes == 1)) {
    normal_rule
  } else {
    switch(min(length(top$theta), 3), line_rule, plane_rule, lattice_rule)
  }
}

# How closely the posterior sds follow each unknown. They leave a scale once the data pin down all
# of its coefficients.
grip <- function(unknowns, top, extent) {
  loose <- c(1, extent$columns)[pmax(unknowns$group, 0) + 1] - top$freedom
  sqrt(pmin(pmax(loose, 0), 1))
}

# What the rules use of a search. `look(theta)` gives a point, or NULL where EP fails.
new_survey <- function(search, unknowns, tol, extent) {
  look <- function(theta) {
    point <- within_precision(search$recall(theta, tol))
    if (isTRUE(point$outcome$gap < 0.1 && is.finite(point$height + sum(point$gradient)))) point
  }
  list(look = look, visit = search$visit, unknowns = unknowns, costly = extent$costly)
}

# Minus the Hessian at a peak, from differences of gradients; or the information, if that fails.
curvature_at <- function(survey, top, side = 1) {
  count <- length(top$theta)
  steps <- side * pmin(1 / sqrt(top$information), 0.3)
  steps <- ifelse(top$theta + steps > survey$unknowns$upper, -steps, steps)
  curvature <- matrix(vapply(seq_len(count), function(j) {
    moved <- survey$look(replace(top$theta, j, top$theta[j] + steps[j]))
    (top$gradient - moved$gradient %||% NA) / steps[j]
  }, numeric(count)), count)
  curvature <- (curvature + t(curvature)) / 2
  usable <- !anyNA(curvature) && min(eigen(curvature, TRUE, only.values = TRUE)$values) > 0
  if (usable) curvature else diag(pmax(top$information, 1e-2), count)
}

# For unknowns that the data all but fix: one node, and a normal law around it.
normal_rule <- function(survey, peaks) {
  top <- peaks[[1]]
  node <- survey$at_peak %||% survey$visit(top$theta)
  curvature <- curvature_at(survey, node)
  covariance <- chol2inv(chol(curvature))
  centre <- within_bounds(survey$unknowns, top$theta + drop(covariance %*% node$gradient))
  list(
    nodes = list(node), weight = 1, complete = TRUE, middle = centre,
    log_mass = node$height + sum(log(2 * pi) / 2 - log(diag(chol(curvature)))),
    tables = Map(
      function(mean, sd) score_table(mean + sd * table_scores),
      reported_thetas(survey$unknowns, matrix(centre, 1)), sqrt(diag(covariance))
    )
  )
}
