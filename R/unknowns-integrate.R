# Integrates over the unknowns: finds the peaks of their posterior, and takes a rule's nodes.
#
# A rule returns list(nodes, weight, log_mass, tables, complete): the log of the whole integral, a
# table of the marginal law of each unknown's logarithm, and whether all of the mass was reached.

# Peaks further than this below the highest are left out.
peak_margin <- 6

# A logarithm with an sd below this is taken as normal.
sharp_sd <- 0.007

integrate_unknowns <- function(search, unknowns, extent, control) {
  # The evidence errs by the square of this.
  tol <- max(min(10 * control$tol, 0.01), control$tol)
  # With their priors, no unknown runs off.
  unknowns$escape[] <- Inf
  peaks <- list(climb(search$evaluate, unknowns, tol))
  for (start in other_slopes(search$evaluate, peaks[[1]]$point, unknowns, extent, peak_margin)) {
    peak <- within_precision(climb(search$evaluate, unknowns, tol, start))
    if (is_peak(peak)) peaks <- c(peaks, list(peak))
  }
  heights <- vapply(peaks, function(peak) peak$point$height, 0)
  peaks <- peaks[order(-heights)[seq_len(max(sum(heights > max(heights) - peak_margin), 1))]]
  points <- lapply(peaks, `[[`, "point")
  top <- points[[1]]
  unknowns$grip <- if (length(points) == 1) grip(unknowns, top, extent) else 1 + 0 * top$theta
  # Where the coefficients hardly feel the unknowns, further runs serve only the unknowns' own laws.
  calm <- length(points) == 1 && all(local_sway(unknowns, top) < 0.02) && control$moments == "exact"
  survey <- new_survey(search, unknowns, if (calm) max(min(30 * tol, 0.03), tol) else tol, extent)
  if (calm && length(top$theta) == 1) survey$at_peak <- search$visit(top$theta)
  rule <- if (top$outcome$converged) choose_rule(points, unknowns)(survey, points)
  if (is.null(rule)) rule <- replace(normal_rule(survey, points), "complete", FALSE)
  median <- log(table_medians(rule$tables))
  new_nodes(
    rule$nodes, rule$weight, rule$log_mass, values_at(unknowns, median), search$trace(),
    found = rule$complete, hyper = setNames(exp(median), unknowns$name),
    bounded = unknowns$name[at_bound(unknowns, top$theta)],
    learned = setNames(rule$tables, unknowns$name)
  )
}

choose_rule <- function(peaks, unknowns) {
  top <- peaks[[1]]
  sharp <- all(top$information > 1 / sharp_sd^2) && !any(at_bound(unknowns, top$theta))
  if (sharp && length(peaks) == 1) {
    normal_rule
  } else {
    switch(min(length(top$theta), 3), line_rule, plane_rule, lattice_rule)
  }
}

# How closely the posterior sds follow each unknown. They leave a scale once the data pin down all
# of its coefficients.
grip <- function(unknowns, top, extent) {
  loose <- c(1, extent$columns)[unknowns$group + 1] - top$freedom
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
curvature_at <- function(survey, top) {
  count <- length(top$theta)
  steps <- pmin(1 / sqrt(top$information), 0.3)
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
    nodes = list(node), weight = 1, complete = TRUE,
    log_mass = node$height + sum(log(2 * pi) / 2 - log(diag(chol(curvature)))),
    tables = Map(
      function(mean, sd) score_table(mean + sd * table_scores), centre, sqrt(diag(covariance))
    )
  )
}

# The edges of a table's cells, as standard normal scores.
table_scores <- seq(-4.5, 4.5, length.out = 73)

# From a law's quantiles at those scores.
score_table <- function(edges) {
  mass <- diff(pnorm(table_scores))
  unname(cbind(edges[-1] - diff(edges) / 2, abs(diff(edges)), mass / sum(mass)))
}

# The mean, sd and interval of each value that a fit learned.
hyper_table <- function(fit, level) {
  table <- c(fit$hyper, rep(NA_real_, 3 * length(fit$hyper)))
  dim(table) <- c(length(fit$hyper), 4)
  dimnames(table) <- list(names(fit$hyper), c("mean", "sd", "lower", "upper"))
  for (name in names(fit$learned)) {
    cells <- fit$learned[[name]]
    ratio <- exp(cells[, 1]) / fit$hyper[[name]]
    mean <- sum(cells[, 3] * ratio)
    moments <- fit$hyper[[name]] * c(mean, sqrt(sum(cells[, 3] * (ratio - mean)^2)))
    table[name, ] <- c(moments, exp(law_interval(table_law(cells), level)))
  }
  table
}
