# A posterior is a weighted list of the components of R/core-component.R. Only the posterior's files
# read how they are stored. They take a `fit`, which may also be the new_solved() that it comes
# from.
#
# Three things vary, and a component names its kind of each.
#
# Its geometry, in geometry_of(), holds its normal law of the coefficients.
#
# Its entry in `prior_laws` turns what holds under a normal prior into what holds under its own.
#   coefficient_law(law, fit, positions), covariance(covariance, fit, positions)
#   linear_law(law, fit, targets, needed)
#   draws(draws, fit, positions)
#   tempering(fit, targets)     a function of the linear predictors of some draws, and of those
#   basis(basis, view)          see whitened_rows()
#   corrected(component)        once it has its tables
#
# Its entry in `effect_laws` adds the effects that are not coefficients of the design.
#   piece(view, targets, needs_var), shaped_piece(piece, view, fit, targets, needed, weight)
#                               one component's part of linear_law()
#   seen_rows(view, rows), seen_columns(view, targets)   how some training rows, or the targets,
#                               depend on the coefficients once the effects follow those
#   linear_draws(eta, fit, targets, draws)   adds their part to `eta`
#   basis(basis, view, rows), corrected(component)   as above
#   is_as_run(view)             whether the rows' marginals are still those that EP left
#   values(component, terms)    their hyperparameters, named
#   cubic_sums(sums)            what stands of those of R/posterior-skewness.R
#   boundary_rows(view, fit)    see R/posterior-boundary.R
#   shares_tables(shape)        whether a component of this shape may use another's tables
#   tables_all(strength)        whether mildly skewed coefficients are worth tables too

prior_laws <- list(normal = list(
  coefficient_law = function(law, fit, positions) law,
  covariance = function(covariance, fit, positions) covariance,
  linear_law = function(law, fit, targets, needed) law,
  draws = function(draws, fit, positions) draws,
  tempering = function(fit, targets) function(eta, draws) eta,
  basis = function(basis, view) basis,
  corrected = identity
))

effect_laws <- list(none = list(
  piece = function(...) fixed_piece(...),
  shaped_piece = function(...) shaped_piece(...),
  seen_rows = function(view, rows) some_rows(view$x, rows),
  seen_columns = function(view, targets) targets$x,
  linear_draws = function(eta, fit, targets, draws) eta,
  basis = function(basis, view, rows) basis,
  corrected = identity,
  is_as_run = function(view) TRUE,
  values = function(component, terms) NULL,
  cubic_sums = identity,
  boundary_rows = function(view, fit) boundary_rows(view, fit),
  shares_tables = function(shape) FALSE,
  tables_all = function(strength) TRUE
))

prior_law <- function(component) prior_laws[[component$prior_kind]]

effect_law <- function(component) effect_laws[[component$effects_kind]]

first_component <- function(fit) fit$posterior$components[[1]]

# A model with its posterior, from the `result` of a task. The family has any parameter that it
# learned, at its median.
new_solved <- function(task, result) {
  solved <- with_posterior(with_parameter(task$model, result$values$parameter), task$control, NULL)
  revise(solved, posterior = complete_posterior(solved, task$held, result))
}

with_posterior <- function(model, control, posterior) {
  list(
    rows = model$rows, family = model$family, predictors = model$predictors, blocks = model$blocks,
    control = control, posterior = posterior
  )
}

# `sd` and `group` are those of flat_prior(), `tables` has the law of each hyperparameter that is
# integrated out, and `uncorrected` the coefficients that needed a table and have none. `joint` is
# NULL or from new_joint().
new_posterior <- function(components, weight, centre, sd, group, held = FALSE, tables = NULL,
                          intercept_prior = NULL, uncorrected = integer(), joint = NULL) {
  list(
    components = components, weight = weight, centre = centre, sd = sd, group = group, held = held,
    tables = tables, joint = joint, intercept_prior = intercept_prior, uncorrected = uncorrected
  )
}

complete_posterior <- function(fit, held, result) {
  prior <- flat_prior(fit)
  posterior <- new_posterior(
    result$components, result$weight, prior$centre, prior$sd, prior$group, held, result$tables,
    joint = result$joint
  )
  centres <- any(prior$centre != 0)
  if (centres && result$components[[1]]$geometry == "dual") {
    posterior$intercept_prior <- intercept_prior(view_of(result$components[[1]], posterior, fit))
  }
  unexposed <- which(fit$rows$response$offset == -Inf)
  complete <- function(component) {
    if (length(unexposed) > 0) {
      component$sites$mean[unexposed] <- component$sites$cavity_mean[unexposed] <- -Inf
    }
    if (centres) {
      view <- view_of(component, posterior, fit)
      component$intercept_var <- c(geometry_of(view)$covariance(view, view$intercept))
    }
    component
  }
  revise(posterior, components = lapply(posterior$components, complete))
}

# A component, with all else that its geometry needs.
view_of <- function(component, posterior, fit) {
  design <- design_of(fit)
  c(component, list(
    centre = posterior$centre, unit_sd = posterior$sd, group = posterior$group, x = design$x,
    add_ones = design$add_ones, intercept = design$intercept, on = fit_machine(fit),
    intercept_prior = posterior$intercept_prior, terms = ask_blocks(fit$blocks, "terms")
  ))
}

views <- function(fit) lapply(fit$posterior$components, view_of, fit$posterior, fit)

# The component that has the most weight.
central_view <- function(fit) {
  posterior <- fit$posterior
  view_of(posterior$components[[which.max(posterior$weight)]], posterior, fit)
}

# A geometry is a list of functions of a view:
#   linear_var(view, x)           of the linear predictor of each row of x
#   covariance(view, positions)   of these coefficients, as reported
#   cross(view, positions)        the covariance of all coefficients with these
#   linear_cross(view, x)         that of the centred coefficients with the linear predictors of x
#   skewness(view, skewed, sd, positions, x)   of some coefficients, or of the linear predictors of
#                                 x, which have these sds: see R/posterior-skewness.R
#   root(view)                    a lower triangular R with R'R the centred covariance, or NULL
#   draws(view, ndraws)           of all coefficients, as reported
geometry_of <- function(view) switch(view$geometry, primal = primal_geometry, dual = dual_geometry)

fit_machine <- function(fit) machine(fit$control$threads)

prior_sds <- function(view, positions = NULL) {
  sd <- entries(view$unit_sd, positions) * view$scales[entries(view$group, positions) + 1L]
  if (is.null(view$extra)) sd else sqrt(sd^2 + entries(view$extra, positions))
}

# The family's parameter in each component.
component_parameters <- function(fit) {
  lapply(fit$posterior$components, function(component) {
    component$parameter %||% fit$family$parameter
  })
}

component_likelihood <- function(fit, component, weights = fit$rows$response$weights) {
  family <- with_parameter(fit, component$parameter)$family
  as_likelihood(family, revise(fit$rows$response, weights = weights), held = fit$posterior$held)
}

# Whether negative site precisions were set to zero.
is_held <- function(fit) fit$posterior$held
