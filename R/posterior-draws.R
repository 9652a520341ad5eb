# Draws of the coefficients.

# Returns list(values, component): a row for each draw, and the component that it is from. Under
# a scale mixture, `with_change` adds the `change` that gave them its marginals.
coefficient_draws <- function(fit, ndraws, positions, with_change = FALSE) {
  draws <- mixture_draws(fit, ndraws, positions)
  draws$values <- reshape_draws(draws$values, fit, positions)
  if (has_mixture(fit)) {
    mixed <- draws_of_mixture(draws, fit, positions)
    if (with_change) draws$change <- mixed - draws$values
    draws$values <- mixed
  }
  draws
}

# The same, with each component normal.
mixture_draws <- function(fit, ndraws, positions) {
  all <- views(fit)
  if (length(all) == 1) {
    return(list(values = component_draws(all[[1]], ndraws, positions), component = rep(1L, ndraws)))
  }
  component <- sample.int(length(all), ndraws, TRUE, fit$posterior$weight)
  values <- matrix(0, ndraws, length(positions))
  for (k in unique(component)) {
    values[component == k, ] <- component_draws(all[[k]], sum(component == k), positions)
  }
  list(values = values, component = component)
}

# So few coefficients are drawn from their own covariance, without the others.
are_few <- function(positions, count) length(positions) < min(count / 2, 500)

component_draws <- function(view, ndraws, positions) {
  count <- length(view$mean)
  if (are_few(positions, count)) {
    root <- covariance_root(geometry_of(view)$covariance(view, positions))
    mean <- reported_mean(view, view$centre, view$intercept)[positions]
    return(normal_draws(ndraws, root, mean, view$on))
  }
  draws <- geometry_of(view)$draws(view, ndraws)
  if (identical(positions, seq_len(count))) draws else draws[, positions, drop = FALSE]
}

standard_normals <- function(rows, cols) {
  values <- rnorm(as.double(rows) * cols)
  dim(values) <- c(rows, cols)
  values
}

normal_draws <- function(ndraws, root, mean, on) {
  draws <- multiply(standard_normals(ndraws, nrow(root)), root, on = on)
  cpp_rescale_columns(draws, rep(1, length(mean)), mean)
  draws
}

covariance_root <- function(covariance) {
  if (nrow(covariance) == 0) {
    return(covariance)
  }
  sd <- sqrt(pmax(diag(covariance), 1e-300))
  found <- eigen(covariance / tcrossprod(sd), symmetric = TRUE)
  t(found$vectors * sd) * sqrt(pmax(found$values, 0))
}
