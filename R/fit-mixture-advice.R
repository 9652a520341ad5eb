# What a user is told where a method for a scale mixture falls short.

warn_unsettled <- function(result, model) {
  warn(
    "convergence", "EP has not converged for ",
    list_names(design_of(model)$names[result$unsettled]), ": its remaining error is ",
    signif(result$gap, 2), " posterior sds. Correlated columns may be competing for one effect. ",
    if (length(ask_blocks(model$blocks, "terms")) > 0) {
      "Drop some of those columns, or use `ep_ridge()`."
    } else if (is.null(find_block(model, "mixture")$mixture$slab)) {
      "Use `ep_spike_slab()` or `ep_adaptive()`, which allow for that."
    } else {
      "Fit the rows in memory, where another method allows for that, or use `ep_ridge()`."
    }
  )
}

mixture_notes <- function(attempt) {
  result <- attempt$result
  slab <- find_block(attempt$task$model, "mixture")$mixture$slab
  gain <- if (identical(result$method, "single_effect") && slab$spiked) {
    ridge_evidence(attempt$task) - result$evidence
  }
  if (isTRUE(gain > 20)) {
    paste0(
      "A ridge prior has a log evidence that is higher by ", round(gain), ". The effects may be ",
      "many, or on columns so correlated that the fit merges them. Do not trust these inclusion ",
      "probabilities; `ep_adaptive()` suits such data."
    )
  } else if (isTRUE(result$crowded)) {
    paste0(
      "The fit holds at most ", most_single_effects, " large effects, and nearly all are in use. ",
      "So inclusion probabilities are too low; `ep_adaptive()` or `ep_ridge()` suit many effects."
    )
  }
}

# At its best scale, roughly.
ridge_evidence <- function(task) {
  model <- change_blocks(task$model, "mixture", function(block) {
    unit <- scale_units(predictor_of(task$model), block$positions, block$sd, block$group)
    new_ridge_block(block$positions, block$sd, block$group, "scale", NULL, unit)
  })
  task <- revise(task, model = model, method = "normal")
  task <- with_control(task, hyper = "maximise", tol = max(task$control$tol, 0.01))
  attempt <- unless_imprecise(suppressWarnings(retry_in_primal(task, solve_once), "epreg_warning"))
  attempt$result$evidence %||% NA
}
