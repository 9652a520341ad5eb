# What a user is told where a method for a scale mixture falls short.

warn_unsettled <- function(result, model) {
  warn(
    "convergence", "EP has not converged: the prior's sites did not settle for ",
    list_names(model$design$names[result$unsettled]), ", and are ", signif(result$gap, 2),
    " posterior sds from a fixed point. Correlated columns may be competing for one effect. ",
    if (!is.null(model$design$random)) {
      "With random terms, drop some of those columns or use `ep_ridge()`."
    } else if (is.null(model$prior$mixture$layers)) {
      "`ep_spike_slab()` and `ep_adaptive()` allow for that."
    } else {
      "Fit the rows in memory, where layers allow for that, or use `ep_ridge()`."
    }
  )
}

method_notes <- function(result, model, control) {
  gain <- if (identical(result$method, "layers") && model$prior$mixture$layers$spiked) {
    ridge_evidence(model, control) - result$evidence
  }
  if (isTRUE(gain > 20)) {
    paste0(
      "A ridge has far more evidence, by ", round(gain), " in its logarithm. The effects may be ",
      "many, or on columns so correlated that layers merge them. Do not trust these inclusion ",
      "probabilities; `ep_adaptive()` suits such data."
    )
  } else if (isTRUE(result$crowded)) {
    paste0(
      "The fit holds at most ", most_layers, " large effects, and nearly all are in use. So ",
      "inclusion probabilities are too low; `ep_adaptive()` or `ep_ridge()` suit many effects."
    )
  }
}

# At its best scale, roughly.
ridge_evidence <- function(model, control) {
  model$prior[c("mixture", "labels")] <- list(NULL, "scale")
  control[c("hyper", "tol")] <- list("maximise", max(control$tol, 0.01))
  tryCatch(
    suppressWarnings(run_model(model, control), "epreg_warning")$evidence,
    epreg_precision_error = function(error) NA
  )
}
