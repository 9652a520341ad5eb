# The laws and covariances of the coefficients.

reported_mean <- function(component, centre, intercept) {
  replace(component$mean, intercept, component$mean[intercept] - sum(centre * component$mean))
}

posterior_kinds$components$coefficient_law <- function(fit, positions) {
  prior_law(first_component(fit))$coefficient_law(normal_prior_law(fit, positions), fit, positions)
}

# The same under the normal prior that stands in for a mixture.
normal_prior_law <- function(fit, positions = NULL) {
  posterior <- fit$posterior
  place <- list(centre = posterior$centre, intercept = intercept_of(fit))
  cpp_coefficient_law(place, posterior, positions %||% seq_along(posterior$centre))
}

posterior_kinds$components$coefficient_covariance <- function(fit, positions) {
  covariance <- cpp_covariance(shared_view(fit), fit$posterior, positions)
  prior_law(first_component(fit))$covariance(covariance, fit, positions)
}

# Of all coefficients with these, under the normal prior that stands in for a mixture.
cross_covariance <- function(fit, positions) {
  cpp_cross_covariance(shared_view(fit), fit$posterior, positions)
}

# Within one component.
view_covariance <- function(view, positions) {
  cpp_covariance(view, list(components = list(view), weight = 1), positions)
}

# Of all coefficients. R would copy a matrix that C++ had made, on naming its columns.
view_draws <- function(view, ndraws) {
  draws <- matrix(0, ndraws, length(view$mean))
  cpp_draw_into(view, draws)
  draws
}

# The central component beside its prior, in centred coordinates: list(mean, var, prior_sd,
# covariance), the last a function of positions.
beside_prior <- function(fit) {
  view <- central_view(fit)
  view$intercept <- 0L
  sd <- view$unit_sd * view$scales[view$group + 1L]
  if (!is.null(view$extra)) sd <- sqrt(sd^2 + view$extra)
  list(
    mean = view$mean, var = view$var, prior_sd = sd,
    covariance = function(positions) view_covariance(view, positions)
  )
}

# The central component of a fit in the primal geometry: list(mean, root, centre).
central_law <- function(fit) central_view(fit)[c("mean", "root", "centre")]

# The share of each coefficient's prior variance that the data take away. Those of a term sum to its
# effective degrees of freedom.
coefficient_freedom <- function(fit) {
  posterior <- fit$posterior
  pooled(lapply(posterior$components, function(component) {
    sd <- posterior$sd * component$scales[posterior$group + 1]
    pmax(1 - (component$plain %||% component)$var / sd^2, 0)
  }), posterior$weight)
}
