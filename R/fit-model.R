# The path from a model to its fit.

fit_model <- function(model, control, statement = new_statement()) {
  check_model(model)
  if (control$hyper == "maximise") warn_of_unused_priors(model)
  attempt <- solve_by_policy(new_task(model, control))
  warn_about(attempt)
  result <- attempt$result
  solved <- if (result$converged) with_dependence(attempt$solved) else attempt$solved
  if (corrects(control, model$family) && is.finite(result$gap)) {
    solved <- revise(solved, posterior = corrected_posterior(solved))
  }
  widened <- widened_positions(solved)
  if (length(widened) > 0) solved <- with_widened_text(solved, widened)
  findings <- list(review = attempt$review, values = result$values)
  notes <- ask_blocks(solved$blocks, "notes", attempt$task$model, findings)
  estimate <- attempt$estimate$value
  hyper <- hyper_report(solved)$report(solved, replace(result$hyper, names(estimate), estimate))
  scales <- result$values$scales[solved$posterior$group + 1]
  kept <- revise(
    solved,
    blocks = kept_blocks(solved$blocks, scales),
    posterior = revise(solved$posterior, tables = hyper$tables)
  )
  progress <- new_progress(
    is_settled(result) && !isFALSE(attempt$estimate$settled), result$trace, result$gap,
    result$algorithm, result$method, result$bounded
  )
  evidence <- if (is.null(improper_positions(model))) result$evidence else NA_real_
  new_fit(
    kept, coefficient_moments(solved), hyper$values, family_traits(model)$if_likelihood(evidence),
    progress, statement, c(notes, iterative_note(solved)), correlated_sets(solved),
    c(mixture_notes(attempt), boundary_note(solved)),
    if (length(result$tables) > 0) model_hyperpriors(core_model(attempt$task))
  )
}

check_model <- function(model) {
  summary <- model$rows$summary
  check_weights(summary, model$family)
  family_traits(model)$check(summary, intercept_of(model))
}

warn_of_unused_priors <- function(model) {
  for (argument in ask_blocks(model$blocks, "states_hyperprior")) {
    warn(
      "argument", "`hyper = \"maximise\"` takes the peak of the evidence alone, so `", argument,
      "` does not affect the estimates."
    )
  }
}

coefficient_moments <- function(solved) {
  law <- coefficient_law(solved)
  list(mean = setNames(law_mean(law), design_of(solved)$names), sd = sqrt(law_var(law)))
}
