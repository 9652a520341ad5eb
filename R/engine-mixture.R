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
  if (!is_settled(sites)) {
    return(layers %||% run_method(model, control, "layers"))
  }
  rivals <- has_rivals(sites, model)
  if (rivals) layers <- layers %||% run_method(model, control, "layers")
  # The layers' evidence is a lower bound, which falls far where they merge real effects.
  better <- isTRUE(layers$converged) && layers$evidence > sites$evidence + if (rivals) -10 else 2
  if (better) layers else sites
}

# A run that lost its precision left no result.
is_settled <- function(result) isTRUE(result$converged) && result$found

run_method <- function(model, control, method) run_model(c(model, list(method = method)), control)

can_use_layers <- function(model) {
  !is.null(model$prior$mixture$layers) && is.null(model$remote) && is.null(model$design$random)
}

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
  z <- engine_design(design$x, design$add_ones, design$mean)
  z <- c(z, list(columns = leads, scale = scale))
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
  if (is_settled(result)) {
    return(list(model = model, result = result))
  }
  model$prior[names(ridge)] <- ridge
  run_or_fall_back(model, control)
}
