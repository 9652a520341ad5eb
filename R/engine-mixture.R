# Chooses between the two methods for a scale mixture: see ?ep_adaptive.

run_mixture <- function(model, control) {
  run <- function(method) run_model(c(model, list(method = method)), control)
  if (!can_use_layers(model)) {
    return(run("sites"))
  }
  if (length(model$design$names) >= model$summary$rows) {
    return(run("layers"))
  }
  sites <- tryCatch(run("sites"), epreg_precision_error = function(error) NULL)
  settled <- isTRUE(sites$converged)
  if (settled && !has_rivals(pooled_inclusion(sites$components, sites$weight), model)) {
    return(sites)
  }
  layers <- run("layers")
  if (settled && !layers$converged) sites else layers
}

can_use_layers <- function(model) !is.null(model$prior$mixture$layers) && is.null(model$remote)

# A site cannot say "this column or that one", so near copies each get too little.
has_rivals <- function(inclusion, model) {
  length(correlated_sets(inclusion, model, least_correlation = 0.98, least_total = 0.3)) > 0
}

# The default prior gives way to its ridge if neither method converges. Returns list(model, result).
run_or_fall_back <- function(model, control) {
  if (is.null(model$prior$mixture)) {
    return(list(model = model, result = run_model(model, control)))
  }
  ridge <- model$prior$fallback
  if (is.null(ridge)) {
    return(list(model = model, result = run_mixture(model, control)))
  }
  result <- tryCatch(run_mixture(model, control), epreg_precision_error = function(error) NULL)
  if (isTRUE(result$converged && result$found)) {
    return(list(model = model, result = result))
  }
  model$prior[names(ridge)] <- ridge
  run_or_fall_back(model, control)
}

warn_unsettled <- function(result, model) {
  warn(
    "convergence", "EP has not converged: the prior's sites did not settle for ",
    list_names(model$design$names[result$unsettled]), ", and are ", signif(result$gap, 2),
    " posterior sds from a fixed point. Correlated columns may be competing for one effect. ",
    if (is.null(model$prior$mixture$layers)) {
      "`ep_spike_slab()` and `ep_adaptive()` allow for that."
    } else {
      "Fit the rows in memory, where layers allow for that, or use `ep_ridge()`."
    }
  )
}

method_notes <- function(result) {
  if (isTRUE(result$crowded)) {
    paste0(
      "The fit holds at most ", most_layers, " large effects, and nearly all are in use. So ",
      "inclusion probabilities are too low; `ep_adaptive()` or `ep_ridge()` suit many effects."
    )
  }
}

# A table of the logarithm of a learned value, from the `mass` of its cells. Each is cut in three.
cell_table <- function(cells, mass) {
  kept <- rep(which(mass > 1e-9), each = 3)
  width <- cells$width[kept] / 3
  cbind(log(cells$value[kept]) + width * -1:1, width, mass[kept] / sum(mass[kept]), deparse.level = 0)
}

table_medians <- function(tables) {
  exp(vapply(tables, function(table) law_quantiles(table_law(table), 0), 0))
}
