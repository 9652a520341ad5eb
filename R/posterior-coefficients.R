# The laws and covariances of the coefficients.

reported_intercept <- function(component, centre, intercept) {
  component$mean[intercept] - sum(centre * component$mean)
}

reported_mean <- function(component, centre, intercept) {
  replace(component$mean, intercept, reported_intercept(component, centre, intercept))
}

reported_var <- function(component, intercept) {
  var <- component$var
  if (!is.null(component$intercept_var)) var[intercept] <- component$intercept_var
  var
}

# Of the coefficients at these `positions`, or of all.
coefficient_law <- function(fit, positions = NULL) {
  prior_law(first_component(fit))$coefficient_law(normal_prior_law(fit, positions), fit, positions)
}

# The same under the normal prior that stands in for a mixture.
normal_prior_law <- function(fit, positions = NULL) {
  posterior <- fit$posterior
  components <- posterior$components
  law <- bind_laws(posterior$weight, lapply(components, function(component) {
    fields <- list(
      mean = component$mean, var = component$var, skewness = component$shape$skewness,
      stretch = component$shape$stretch, tables = component$tables
    )
    if (is.null(positions)) fields else lapply(fields, `[`, positions)
  }))
  j <- intercept_of(fit)
  at <- if (is.null(positions)) j[j > 0] else which(positions == j)
  for (k in seq_along(components)[length(at) > 0]) {
    law$mean[at, k] <- reported_intercept(components[[k]], posterior$centre, j)
    law$var[at, k] <- components[[k]]$intercept_var %||% components[[k]]$var[j]
  }
  law
}

coefficient_covariance <- function(fit, positions) {
  covariance <- total_covariance(fit, positions, positions, function(view) {
    geometry_of(view)$covariance(view, positions)
  })
  prior_law(first_component(fit))$covariance(covariance, fit, positions)
}

# Of all coefficients with these.
cross_covariance <- function(fit, positions) {
  total_covariance(fit, TRUE, positions, function(view) geometry_of(view)$cross(view, positions))
}

# The mean of the covariances `within` the components, plus the covariance of their means.
total_covariance <- function(fit, rows, columns, within) {
  weight <- fit$posterior$weight
  all <- views(fit)
  if (length(weight) == 1) {
    return(within(all[[1]]))
  }
  law <- normal_prior_law(fit)
  apart <- (law$mean - law_mean(law)) * rep(sqrt(weight), each = nrow(law$mean))
  total <- multiply(
    apart[rows, , drop = FALSE], apart[columns, , drop = FALSE],
    t_right = TRUE, on = fit_machine(fit)
  )
  for (k in seq_along(weight)) total <- total + weight[k] * within(all[[k]])
  total
}

# The central component beside its prior, in centred coordinates: list(mean, var, prior_sd,
# covariance), the last a function of positions.
beside_prior <- function(fit) {
  view <- central_view(fit)
  view$intercept <- 0L
  list(
    mean = view$mean, var = view$var, prior_sd = prior_sds(view),
    covariance = function(positions) geometry_of(view)$covariance(view, positions)
  )
}

# The central component of a fit in the primal geometry: list(mean, root, centre).
central_law <- function(fit) central_view(fit)[c("mean", "root", "centre")]
