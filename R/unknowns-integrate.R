# Integrates over the hyperparameters: finds their posterior's peaks, and takes a rule's nodes.
#
# A rule returns list(nodes, weight, log_mass, tables, complete): the log of the whole integral, a
# table of the marginal law of each one's logarithm, and whether all of the mass was reached.
# Where the tables are not those of `theta` itself, it adds the `middle` of that.

# A logarithm with an sd below this is taken as normal.
sharp_sd <- 0.007

integrate_unknowns <- function(search, hyperparameters, extent, control) {
  survey <- new_survey(search, hyperparameters, extent, control)
  peaks <- survey$peaks
  top <- peaks[[1]]
  rule <- if (top$outcome$converged) choose_rule(peaks, survey)(survey, peaks)
  if (is.null(rule)) rule <- replace(normal_rule(survey, peaks), "complete", FALSE)
  scales <- ifelse(is_correlation(hyperparameters), "atanh", "log")
  tables <- setNames(Map(as_learned, rule$tables, scales), hyperparameters$name)
  hyper <- table_medians(tables)
  values <- values_at(hyperparameters, rule$middle %||% log(unname(hyper)))
  nodes <- lapply(rule$nodes, function(node) {
    replace(node, "component", list(with_pull(node$component, survey$coefficient_gradient)))
  })
  new_nodes(
    nodes, rule$weight, rule$log_mass, values, search$trace(),
    found = rule$complete, hyper = hyper, learned = tables,
    bounded = hyperparameters$name[at_bound(hyperparameters, top$theta)]
  )
}

# Finds the `peaks`, and opens the survey of src/learn/survey.h. `look(theta)` gives a point, or
# NULL where EP fails, and `curvature(side)` is that at the highest peak.
new_survey <- function(search, hyperparameters, extent, control) {
  handle <- search$handle
  # The evidence errs by the square of this.
  tol <- max(min(control$tol * if (any(is_random(hyperparameters))) 100 else 10, 0.01), control$tol)
  found <- cpp_survey_open(handle, extent, tol, interpolates(hyperparameters, extent$costly))
  list(
    handle = handle, peaks = found$peaks, coefficient_gradient = found$coefficient_gradient,
    unknowns = replace(hyperparameters, "floor", found["floors"]), costly = extent$costly,
    look = function(theta) cpp_survey_look(handle, theta), visit = search$visit,
    curvature = function(side) cpp_survey_curvature(handle, side)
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

normal_rule <- function(survey, peaks) cpp_normal_rule(survey$handle)

line_rule <- function(survey, peaks) cpp_line_rule(survey$handle)

# Far from a peak the engine may lose its digits, which says nothing against the fit in hand.
within_precision <- function(expr) tryCatch(expr, "epreg::PrecisionLoss" = function(error) NULL)
