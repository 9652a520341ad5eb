# A task is a model, with all that says how to solve it.
#   held     negative site precisions are set to zero
#   method   for a scale mixture, "sites" or "layers"; or "likelihood", for a maximum of it
#   trial    whether a nearly flat prior may be tried: see R/fit-trial.R
#   start    NULL, or the sites and the law to begin from

new_task <- function(model, control, held = FALSE, method = NULL) {
  list(model = model, control = control, held = held, method = method, trial = TRUE, start = NULL)
}

with_control <- function(task, ...) revise(task, control = revise(task$control, ...))

with_parameter <- function(model, parameter) {
  if (!is.null(parameter)) model$family$parameter <- parameter
  model
}

# The task as R/engine.R takes it.
core_model <- function(task) {
  model <- task$model
  rows <- model$rows
  list(
    design = c(design_of(model), list(random = ask_blocks(model$blocks, "terms"))),
    response = rows$response, summary = rows$summary, probe = rows$probe,
    remote = remote_rows(rows), family = model$family, prior = flat_prior(model),
    method = task$method, held = task$held, restart = task$start
  )
}

run_task <- function(task) run_model(core_model(task), task$control)

# A run that lost its precision left no result.
is_settled <- function(result) isTRUE(result$converged) && result$found

can_use_layers <- function(model) {
  !is.null(model$prior$mixture$layers) && is.null(model$remote) && is.null(model$design$random)
}
