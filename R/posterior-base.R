# EP's posterior is a weighted list of the components of R/core-component.R. Only the posterior's
# files read how they are stored. They take a `fit`, which may also be the new_solved() that it
# comes from.
#
# Their algebra is in src/posterior, which reads a component's geometry and its corrections. What R
# adds to that varies in two ways, and a component names its kind of each.
#
# Its entry in `prior_laws` turns what holds under a normal prior into what holds under its own.
#   coefficient_law(law, fit, positions), covariance(covariance, fit, positions)
#   linear_law(law, fit, targets, needed), draws(draws, fit, positions)
#   tempering(fit, targets)     a function of the linear predictors of some draws, and of those
#   left_out_error(fit, group)  what it adds to the error of each group in loo_groups()
#   corrected(component)        once it has its tables
#
# Its entry in `effect_laws` adds the effects that are not coefficients of the design.
#   seen_columns(view, targets) how the targets depend on the coefficients once the effects follow
#   corrected(component)        as above
#   values(component, terms)    their hyperparameters, named; NA for those that only a joint law has

prior_laws <- list(normal = list(
  coefficient_law = function(law, fit, positions) law,
  covariance = function(covariance, fit, positions) covariance,
  linear_law = function(law, fit, targets, needed) law,
  draws = function(draws, fit, positions) draws,
  tempering = function(fit, targets) function(eta, draws) eta,
  left_out_error = function(fit, group) 0,
  corrected = identity
))

effect_laws <- list(none = list(
  seen_columns = function(view, targets) targets$x,
  corrected = identity,
  values = function(component, terms) NULL
))

prior_law <- function(component) prior_laws[[component$prior_kind]]

effect_law <- function(component) effect_laws[[component$effects_kind]]

first_component <- function(fit) fit$posterior$components[[1]]

# A model with its posterior, from the `result` of a task. The family has any parameter that it
# learned, at its median.
new_solved <- function(task, result) {
  solved <- with_posterior(with_parameter(task$model, result$values$parameter), task$control, NULL)
  revise(solved, posterior = complete_posterior(solved, task$clamped, result))
}

with_posterior <- function(model, control, posterior) {
  list(
    rows = model$rows, family = model$family, predictors = model$predictors, blocks = model$blocks,
    control = control, posterior = posterior
  )
}

# `sd` and `group` are those of core_prior(), `tables` has the law of each hyperparameter that is
# integrated out, and `uncorrected` the coefficients that needed a table and have none. `joint` is
# NULL or from new_joint(). For `kind`, see R/posterior-answers.R, and for `quick_tables`,
# table_accuracy().
new_posterior <- function(components, weight, centre, sd, group, clamped = FALSE, tables = NULL,
                          intercept_prior = NULL, uncorrected = integer(), joint = NULL,
                          quick_tables = FALSE) {
  list(
    components = components, weight = weight, centre = centre, sd = sd, group = group,
    clamped = clamped, tables = tables, joint = joint, intercept_prior = intercept_prior,
    uncorrected = uncorrected, kind = "components", sample = NULL, quick_tables = quick_tables
  )
}

complete_posterior <- function(fit, clamped, result) {
  prior <- core_prior(fit)
  components <- result$components
  unexposed <- which(fit$rows$response$offset == -Inf)
  for (k in seq_along(components)[length(unexposed) > 0]) {
    components[[k]]$sites$mean[unexposed] <- components[[k]]$sites$cavity_mean[unexposed] <- -Inf
  }
  posterior <- new_posterior(
    components, result$weight, prior$centre, prior$sd, prior$group, clamped, result$tables,
    joint = result$joint, quick_tables = TRUE
  )
  if (all(prior$centre == 0)) {
    return(posterior)
  }
  if (components[[1]]$geometry == "dual") {
    first <- c(components[[1]], shared_view(fit, posterior))
    posterior$intercept_prior <- cpp_intercept_prior(first)
  }
  var <- cpp_intercept_variances(shared_view(fit, posterior), components)
  for (k in seq_along(components)) posterior$components[[k]]$intercept_var <- var[k]
  posterior
}

# All that the components need besides their own fields, as src/bind_posterior.h reads it.
shared_view <- function(fit, posterior = fit$posterior, rough = FALSE) {
  list(
    centre = posterior$centre, unit_sd = posterior$sd, group = posterior$group,
    x = posterior_rows(fit)$x, intercept = intercept_of(fit),
    intercept_prior = posterior$intercept_prior,
    terms = ask_blocks(fit$blocks, "terms"), on = fit_machine(fit),
    likelihood = function(component) component_likelihood(fit, component, rough = rough)
  )
}

posterior_rows <- function(fit) rows_kind(fit$rows)$for_posterior(fit$rows, design_of(fit))

# A view is a component joined to that.
views <- function(fit) {
  check_has_likelihood(fit, "This")
  lapply(fit$posterior$components, c, shared_view(fit))
}

central_view <- function(fit) {
  check_has_likelihood(fit, "This")
  c(central_component(fit$posterior), shared_view(fit))
}

fit_machine <- function(fit) machine(fit$control$threads)

posterior_kinds$components$component_parameters <- function(fit, components) {
  lapply(fit$posterior$components[components], function(component) {
    component$parameter %||% fit$family$parameter
  })
}

posterior_kinds$components$law_parameters <- function(fit) component_parameters(fit, TRUE)

component_likelihood <- function(fit, component, weights = response$weights, ...) {
  family <- with_parameter(fit, component$parameter)$family
  response <- posterior_rows(fit)$response
  as_likelihood(family, revise(response, weights = weights), clamped = fit$posterior$clamped, ...)
}

# Whether negative site precisions were set to zero.
is_clamped <- function(fit) fit$posterior$clamped

is_prior_only <- function(fit) length(fit$posterior$components) == 0

check_has_likelihood <- function(fit, what) {
  if (is_prior_only(fit)) {
    abort(
      "prior_only", what, " needs a fit to the data, and this one is of the priors alone. Use ",
      "`update(fit, prior_only = FALSE)`."
    )
  }
}

# A fit of an earlier format did not keep its priors in full.
can_be_sampled <- function(fit) is_prior_only(fit) || !is.null(first_component(fit)$theta)
