# A task is a model, with all that says how to solve it.
#   clamped  negative site precisions are set to zero
#   method   its entry in `core_methods`
#   trial    whether a nearly flat prior may be tried: see R/fit-trial.R
#   start    NULL, or the sites and the law to begin from
#   effects  NULL, or those with which a scale mixture begins: see missed_effects()

new_task <- function(model, control, clamped = FALSE, method = "normal") {
  list(
    model = model, control = control, clamped = clamped, method = method, trial = TRUE,
    start = NULL, effects = NULL
  )
}

with_control <- function(task, ...) revise(task, control = revise(task$control, ...))

with_parameter <- function(model, parameter) {
  if (!is.null(parameter)) model$family$parameter <- parameter
  model
}

# The task's model as the files of the core take it: see R/core-base.R.
core_model <- function(task) {
  model <- task$model
  rows <- model$rows
  prior <- core_prior(model)
  list(
    design = design_of(model), terms = ask_blocks(model$blocks, "terms"), response = rows$response,
    summary = rows$summary, family = model$family, prior = prior, clamped = task$clamped,
    rows = core_rows[[rows$kind]](rows), effects = core_effects[[prior$effects]],
    method = core_methods[[task$method]], start_effects = task$effects
  )
}

run_task <- function(task) {
  model <- core_model(task)
  algorithm <- choose_algorithm(model, task$control)
  # The dual takes a correlated prior only at fixed scales.
  is_scaled <- !is.null(model$prior$correlation) && !is.null(model$prior$labels)
  if (algorithm == "dual" && is_scaled) algorithm <- "primal"
  result <- if (algorithm == "dual" && !is.null(model$prior$correlation)) {
    run_correlated_dual(model, task$control)
  } else if (algorithm == "iterative") {
    run_iterative(model, task$control)
  } else {
    run_engine(model, task$control, algorithm, if (algorithm %in% resumable) task$start)
  }
  revise(result, method = if (model$method$stands_in) task$method)
}

is_iterative <- function(task) choose_algorithm(core_model(task), task$control) == "iterative"

is_within_memory <- function(task) {
  model <- core_model(task)
  fits_in_memory(model$effects$memory(model, choose_algorithm(model, task$control))$doubles)
}

# A run that lost its precision left no result.
is_settled <- function(result) isTRUE(result$converged) && result$found

resumable <- c("parallel", "grouped")

# Where a large, tall fit in memory can begin again under a wider prior, or NULL. It writes into the
# sites of this `result`. A small fit starts cold, and so equals the one with that prior stated.
restart_from <- function(result, task) {
  if (!result$algorithm %in% resumable) {
    return(NULL)
  }
  model <- core_model(task)
  plain <- model$rows$has_sites && !model$method$stands_in
  if (plain && prod(dim(model$design$x)) >= 5e6) component_restart(central_component(result))
}
