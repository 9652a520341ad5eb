# Draws of the coefficients.

# Each field has a row or an entry for each draw, or is NULL. The `values` are from the `component`
# of that number. Where a prior has changed them, they were `normal` before. The joint_draws() also
# have the `hyper`parameters, any `point` of their joint law with the `shifts` that it added to the
# values, and the `key` of any effects.
new_draws <- function(values, component) {
  list(
    values = values, component = component, normal = NULL, hyper = NULL, point = NULL,
    shifts = NULL, key = NULL
  )
}

draws_at <- function(draws, some) {
  if (identical(some, seq_along(draws$component))) draws else lapply(draws, take_rows, some)
}

posterior_kinds$components$coefficient_draws <- function(fit, ndraws, positions, for_rows) {
  draws <- normal_component_draws(fit, ndraws, positions)
  skewed <- if (for_rows) skewed_along_rows(draws, fit) else draws$values
  draws$values <- reshape_draws(skewed, draws$values, fit, positions)
  prior_law(first_component(fit))$draws(draws, fit, positions)
}

# With each component normal.
normal_component_draws <- function(fit, ndraws, positions) {
  all <- views(fit)
  if (length(all) == 1) {
    return(new_draws(component_draws(all[[1]], ndraws, positions), rep(1L, ndraws)))
  }
  component <- sample.int(length(all), ndraws, TRUE, fit$posterior$weight)
  values <- matrix(0, ndraws, length(positions))
  for (k in unique(component)) {
    values[component == k, ] <- component_draws(all[[k]], sum(component == k), positions)
  }
  new_draws(values, component)
}

# So few coefficients are drawn from their own covariance, without the others.
are_few <- function(positions, count) length(positions) < min(count / 2, 500)

component_draws <- function(view, ndraws, positions) {
  count <- length(view$mean)
  if (are_few(positions, count)) {
    root <- covariance_root(view_covariance(view, positions))
    mean <- reported_mean(view, view$centre, view$intercept)[positions]
    return(normal_draws(ndraws, root, mean, view$on))
  }
  draws <- view_draws(view, ndraws)
  if (identical(positions, seq_len(count))) draws else draws[, positions, drop = FALSE]
}
