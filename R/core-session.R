# What every method needs of an open engine. `values` are from values_at().

new_session <- function(handle, problem, model, control, display = NULL) {
  list(handle = handle, problem = problem, model = model, control = control, display = display)
}

# A `final` run may take the closed forms. The many runs of a search take a rough quadrature.
session_likelihood <- function(session, values, final) {
  model <- session$model
  family <- with_parameter(model, values$parameter)$family
  closed_form <- final && session$control$moments == "closed_form"
  searched <- length(values$theta) > 0
  options <- list(
    closed_form = closed_form, learning = !is.null(values$parameter) && !closed_form,
    rough = searched && allows_rough(session$control), unit = model$prior$unit,
    clamped = model$clamped
  )
  if (!is.null(model$rows$prepare)) model$rows$prepare(family, options, model$prior$centre)
  do.call(as_likelihood, c(list(family, model$response), options))
}

run_settings <- function(session, tol = session$control$tol) {
  list(
    tol = tol, max_sweeps = session$control$max_sweeps, damping = session$control$damping %||% 0,
    progress = session$display$show
  )
}

# A copy, since later runs write into them.
session_sites <- function(session) {
  if (!is.null(session$problem$sites)) lapply(session$problem$sites, cpp_copy_column)
}

# The component that the latest run left. After the `last`, the engine may not run again.
session_component <- function(session, values, outcome, last) {
  model <- session$model
  found <- cpp_engine_posterior(session$handle, last)
  sites <- if (last) session$problem$sites else session_sites(session)
  component <- new_component(found, session$problem$head, values, sites)
  model$rows$finish(model$effects$attach(component, found, values), model, session$control, outcome)
}

# As src/model/model_evidence.h takes it. A learned dispersion multiplies each row's parameter.
# `keep(theta, outcome)` gives the component of a node.
evidence_model <- function(session, hyperparameters, keep, patience) {
  model <- session$model
  values <- values_at(hyperparameters, hyperparameters$start)
  if (is.numeric(values$parameter)) values$parameter <- 1
  announce <- function(theta, final) {
    session_likelihood(session, values_at(hyperparameters, theta), final)
  }
  list(
    blocks = hyperparameters$blocks, likelihood = session_likelihood(session, values, FALSE),
    control = run_settings(session), closed_form = session$control$moments == "closed_form",
    corrected = model$effects$corrected && corrects(session$control, model$family),
    freezes = session$control$hyper == "integrate" && allows_rough(session$control) &&
      !model$method$stands_in,
    announce = if (!is.null(model$rows$prepare)) announce, keep = keep, patience = patience,
    expect = function(nodes) make_room(nodes * sum(as.double(lengths(session$problem$sites))))
  )
}
