# Draws of the random effects, for only the levels that are asked for.
#
# Each draw has a key, and the noise of a level follows from that key and from the level: its place
# in the fit, or its label if it is new. So a level has the same draws whichever others are drawn.

with_effect_keys <- function(draws, fit) {
  if (is.null(random_terms(fit))) {
    return(draws)
  }
  first <- sum(floor(runif(2) * 2^26) * c(2^26, 1))
  revise(draws, key = first + seq_along(draws$component))
}

# The `terms` as if each had only these of its `levels`.
narrowed_terms <- function(terms, levels) {
  Map(function(term, levels) {
    revise(term, level = match(term$level, levels, 0L), count = length(levels))
  }, terms, levels)
}

# Where the effects of those lie among all of the fit's.
level_positions <- function(fit, levels) {
  terms <- random_terms(fit)
  unlist(lapply(seq_along(terms), function(t) effect_positions(terms, t)[levels[[t]], ]))
}

posterior_kinds$components$effect_draws <- function(fit, draws, levels) {
  all <- views(fit)
  positions <- level_positions(fit, levels)
  shaped <- corrects(fit$control, fit$family)
  # The effects follow the coefficients within a component, and then move to a point as those do.
  values <- draws$values - (draws$shifts %||% 0)
  moves <- if (!is.null(draws$point)) component_means(fit)[positions, , drop = FALSE]
  effects <- matrix(0, length(positions), length(draws$component))
  for (k in unique(draws$component)) {
    view <- all[[k]]
    own <- draws$component == k
    beta <- t(values[own, , drop = FALSE])
    beta[view$intercept, ] <- beta[view$intercept, ] + c(view$centre %*% beta)
    slope <- view$random$slope[positions, , drop = FALSE]
    effects[, own] <- cpp_effect_deviations(view, levels, draws$key[own], shaped) +
      view$random$mean[positions] + multiply(slope, beta - view$random$at, on = view$on) +
      if (is.null(moves)) 0 else t(mean_shifts(fit, moves, draws$point[own]))
  }
  effects
}

# What the `terms` of some rows add to the linear predictors of these `draws`: a row for each draw.
random_part_draws <- function(fit, terms, draws) {
  levels <- lapply(terms, function(term) unique(term$level[term$level > 0]))
  known <- if (sum(lengths(levels)) > 0) {
    t(spread_effects(narrowed_terms(terms, levels), effect_draws(fit, draws, levels)))
  }
  Reduce(`+`, lapply(seq_along(terms), new_level_draws, fit, terms, draws), known %||% 0)
}
