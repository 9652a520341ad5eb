# Joint draws of the linear predictors of some targets, and of responses. They may be the fit's
# `own`, as R/posterior-draw-batches.R describes.

# Returns new_linear_draws().
linear_draws <- function(fit, targets, ndraws, own = FALSE) {
  check_count(ndraws, "ndraws")
  what <- paste("Taking", big(ndraws), "draws of each row")
  check_memory(as.double(ndraws) * nrow(targets$x), what, "Take fewer")
  at_targets <- linear_map(fit, targets)
  batches <- over_draws(fit, ndraws, own, function(draws, numbers) at_targets(draws))
  if (length(batches) == 1) {
    return(batches[[1]])
  }
  joined <- function(name, join) do.call(join, lapply(batches, `[[`, name))
  new_linear_draws(joined("values", rbind), joined("unreported", c), joined("parameters", c))
}

# `values` has a row for each draw, and includes its `unreported` part. `parameters` is a list of
# the family's parameter in each.
new_linear_draws <- function(values, unreported, parameters) {
  list(values = values, unreported = unreported, parameters = parameters)
}

# Returns a function that takes the joint_draws() of all coefficients to those.
linear_map <- function(fit, targets) {
  temper <- posterior_kind(fit)$tempering(fit, targets)
  function(draws) {
    eta <- times_rows(fit, draws$values, targets$x)
    if (!is.null(targets$terms)) eta <- eta + random_part_draws(fit, targets$terms, draws)
    unreported <- rowSums(draws$values[, unreported_positions(fit), drop = FALSE])
    new_linear_draws(
      with_offset(temper(eta, draws), targets$offset), unreported,
      drawn_parameters(fit, draws, unreported)
    )
  }
}

posterior_kinds$components$tempering <- function(fit, targets) {
  prior_law(first_component(fit))$tempering(fit, targets)
}

# A row for each draw of all `coefficients`, and a column for each row of `x`.
times_rows <- function(fit, coefficients, x) {
  add_ones <- design_of(fit)$add_ones
  slopes <- if (add_ones) coefficients[, -1, drop = FALSE] else coefficients
  eta <- if (is.matrix(x)) {
    multiply(slopes, x, t_right = TRUE, on = fit_machine(fit))
  } else {
    t(design_times(x, t(slopes), fit_machine(fit)))
  }
  if (add_ones) eta + coefficients[, 1] else eta
}

with_offset <- function(eta, offset) unname(eta) + rep(rep_len(offset, ncol(eta)), each = nrow(eta))

# The `theta` of observation_targets(), with a column for each of these linear `draws`.
draw_thetas <- function(fit, targets, draws) {
  if (learns_parameter(fit)) {
    return(targets$theta(draws$parameters))
  }
  targets$theta(draws$parameters[1])[, rep(1, length(draws$parameters)), drop = FALSE]
}

# A row that is `chosen` more than once gets responses of its own each time. Their noise is always
# from R's stream.
response_draws <- function(fit, targets, ndraws, chosen = seq_len(nrow(targets$x)), own = FALSE) {
  draws <- linear_draws(fit, targets, ndraws, own)
  theta <- t(draw_thetas(fit, targets, draws)[chosen, , drop = FALSE])
  matrix(family_traits(fit)$random(draws$values[, chosen, drop = FALSE], theta), ndraws)
}

# Linear `draws` on the scale of the link, or as means: a row for each draw and a column for each of
# the `targets`' rows, complete or not. Class probabilities have a third dimension.
reported_draws <- function(fit, targets, draws, means) {
  traits <- family_traits(fit)
  if (means && !is.null(traits$draws_of_mean)) {
    levels <- fit$rows$response$levels
    return(traits$draws_of_mean(draws$values, targets$restore, draws$parameters, levels))
  }
  eta <- draws$values - draws$unreported
  if (means) eta[] <- traits$inverse(eta)
  t(targets$restore(t(eta)))
}
