# The core runs EP on a task. Three things vary, and each kind of each has a file.
#
# An entry of `core_rows` takes the rows, and returns
#   algorithm                   the only one that suits them, or NULL
#   has_sites                   whether their sites are at hand, to go back to
#   problem(model, algorithm, hyperparameters, start)   their part of engine_problem()
#   prepare(family, options, centre)   NULL, or what tells them of the next run
#   finish(component, model, control, outcome)   adds what only they can, while they hold its sites
#
# An entry of `core_effects` is for the effects that are not coefficients of the design.
#   algorithm(control)          the only exact one that suits them, or NULL
#   operations(model, algorithm)   about their number in one sweep
#   memory(model, algorithm)    the `doubles` that a fit takes, with functions that give the `what`
#                               and the `way_out` of check_memory()
#   factors_fixed               whether the iterative algorithm still factors the coefficients' law
#   obstacle                    why it cannot take them, or NULL
#   blocks(model)               their hyperparameters: see new_hyperparameters()
#   least_noise(model)          the least spread of a noise through which they can be told apart
#   costly_rows                 with more rows, the integral takes fewer runs of EP
#   looseness                   the tolerance of those runs, over that of the fit
#   corrected                   whether the evidence has a correction for them
#   attach(component, found, values)   adds what the solver found of them
#   adjust(component, gradient)        adds the gradient of that correction
#
# An entry of `core_methods` treats the prior.
#   nodes(session, hyperparameters)   see find_nodes()
#   stands_in                   whether it runs EP under one normal prior after another
#   algorithms                  those that it can use

core_rows <- list(memory = function(rows) {
  list(
    algorithm = NULL, has_sites = TRUE, problem = memory_problem, prepare = NULL,
    finish = function(component, ...) component
  )
})

core_effects <- list(none = list(
  algorithm = function(control) NULL, operations = function(...) sweep_operations(...),
  memory = function(...) fixed_memory(...), factors_fixed = FALSE, obstacle = NULL,
  blocks = function(model) NULL, least_noise = function(model) 0, costly_rows = Inf, looseness = 10,
  corrected = FALSE, attach = function(component, found, values) component,
  adjust = function(component, gradient) component
))

new_core_method <- function(nodes, stands_in = FALSE,
                            algorithms = c("primal", "dual", "parallel")) {
  list(nodes = nodes, stands_in = stands_in, algorithms = algorithms)
}

core_methods <- list(normal = new_core_method(
  function(...) find_nodes(...),
  algorithms = c("primal", "dual", "parallel", "iterative")
))
