# Chooses between the two methods for a scale mixture: see ?ep_adaptive.

# Sites are the more accurate, unless they do not settle or columns are rivals. On data that are
# not much wider than tall they are worth a try.
run_mixture <- function(model, control) {
  if (!can_use_layers(model)) {
    return(run_method(model, control, "sites"))
  }
  width <- length(model$design$names) / model$summary$rows
  layers <- if (width >= 1) run_method(model, control, "layers")
  if (width > 10 || (isTRUE(layers$converged) && has_rivals(layers, model))) {
    return(layers)
  }
  brief <- replace(control, "max_sweeps", min(control$max_sweeps, if (width >= 1) 60))
  sites <- tryCatch(run_method(model, brief, "sites"), epreg_precision_error = function(error) NULL)
  if (!isTRUE(sites$converged && sites$found)) {
    return(layers %||% run_method(model, control, "layers"))
  }
  rivals <- has_rivals(sites, model)
  if (rivals) layers <- layers %||% run_method(model, control, "layers")
  # The layers' evidence is a lower bound, which falls far where they merge real effects.
  better <- isTRUE(layers$converged) && layers$evidence > sites$evidence + if (rivals) -10 else 2
  if (better) layers else sites
}

run_method <- function(model, control, method) run_model(c(model, list(method = method)), control)

can_use_layers <- function(model) !is.null(model$prior$mixture$layers) && is.null(model$remote)

# Whether a likely column has a near copy. A site cannot say "this column or that one", and gives
# the two too little, or one of them all.
has_rivals <- function(result, model) {
  design <- model$design
  inclusion <- pooled_inclusion(result$components, result$weight) * (design$sd > 0)
  leads <- utils::head(order(-inclusion), min(sum(inclusion > 0.02), 50))
  if (length(leads) == 0) {
    return(FALSE)
  }
  scale <- 1 / spread_or_size(design$sd, design$mean)
  z <- c(engine_design(design$x, design$add_ones, design$mean), list(columns = leads, scale = scale))
  weighted <- cpp_gather(z) * (row_counts(model$response) %||% 1)
  z$columns <- which(model$prior$group > 0)
  products <- cpp_transposed_product(z, weighted, model$probe$on)
  own <- products[cbind(match(leads, z$columns), seq_along(leads))]
  any(colSums(abs(products) > 0.95 * rep(own, each = nrow(products))) > 1)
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

# A table of the logarithm of a learned value, from the `mass` of its cells. Each is cut in three.
cell_table <- function(cells, mass) {
  kept <- rep(which(mass > 1e-9), each = 3)
  width <- cells$width[kept] / 3
  cbind(log(cells$value[kept]) + width * -1:1, width, mass[kept] / sum(mass[kept]), deparse.level = 0)
}

table_medians <- function(tables) {
  exp(vapply(tables, function(table) law_quantiles(table_law(table), 0), 0))
}
