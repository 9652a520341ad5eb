# One use of the C++ engine, on a core_model().

# `start` holds sites to begin from, and may have their `law`.
run_engine <- function(model, control, algorithm, start = NULL) {
  check_algorithm_memory(model, algorithm, control)
  on <- machine(control$threads)
  hyperparameters <- model_hyperparameters(model)
  problem <- c(engine_problem(model, algorithm, hyperparameters, start, on), list(
    single = algorithm == "dual" && suits_single_precision(model, control),
    patience = if (algorithm == "iterative") iterative_patience(model, control, hyperparameters)
  ))
  display <- if (control$progress) progress_display()
  handle <- NULL
  on.exit({
    if (!is.null(handle)) cpp_engine_close(handle)
    if (control$progress) display$clear()
  })
  withCallingHandlers(
    {
      handle <- cpp_engine_open(problem, on)
      session <- new_session(handle, problem, model, control, display)
      nodes <- model$method$nodes(session, hyperparameters)
    },
    error = translate_engine_error
  )
  result <- new_result(nodes, algorithm)
  doubtful <- result$converged || algorithm == "dual"
  if (doubtful && result$rounding > allowed_rounding(control)) as_imprecise(result) else result
}

allowed_rounding <- function(control) max(control$tol, 1e-7)

as_imprecise <- function(result) {
  revise(result, converged = FALSE, imprecise = TRUE, gap = max(result$gap, result$rounding))
}

# The nodes, with the worst of what EP met at any of them.
new_result <- function(nodes, algorithm) {
  outcomes <- nodes$outcomes
  worst <- function(name) max(vapply(outcomes, `[[`, 0, name))
  if (!is.finite(nodes$evidence) || !all(vapply(nodes$components, is_finite_component, NA))) {
    refuse_precision("its numbers overflowed")
  }
  fell_back <- algorithm == "parallel" && !outcomes[[length(outcomes)]]$parallel
  c(nodes[names(nodes) != "outcomes"], list(
    converged = all(vapply(outcomes, `[[`, NA, "converged")), imprecise = FALSE,
    gap = worst("gap"), substituted = worst("substituted"),
    rounding = sum(nodes$weight * vapply(nodes$components, `[[`, 0, "rounding")),
    algorithm = if (fell_back) "primal" else algorithm, method = NULL
  ))
}

translate_engine_error <- function(error) {
  if (inherits(error, "std::bad_alloc")) {
    abort("memory", "The machine has too little memory for this fit. Use fewer rows or columns.")
  }
  if (inherits(error, "epreg::OutOfPatience")) refuse_iterative(conditionMessage(error))
}
