# A correlated prior under the dual algorithm.

# The dual sweeps on the design times the prior's Cholesky factor. Such a prior is a p x p matrix
# already, so the primal then turns the sites into coefficients.
run_correlated_dual <- function(model, control) {
  on <- machine(control$threads)
  prior <- model$prior
  centred <- engine_design(model$design$x, model$design$add_ones, prior$centre)
  count <- length(prior$sd)
  scaled <- cpp_gather(c(centred, list(columns = seq_len(count), scale = prior$sd)))
  x <- multiply(scaled, prior_factor(prior, on)$lower, on = on)
  rotated <- model
  rotated$response$offset <- cpp_linear_predictor(centred, prior$mean) +
    (model$response$offset %||% 0)
  rotated$design <- list(
    x = x, add_ones = FALSE, intercept = 0L, names = model$design$names, mean = numeric(count),
    sd = sqrt(colMeans(x^2))
  )
  rotated$prior <- list(
    mean = numeric(count), sd = rep(1, count), group = prior$group, centre = numeric(count),
    unit = prior$unit
  )
  dual <- run_engine(rotated, control, "dual")

  control$max_sweeps <- 0
  primals <- lapply(dual$components, function(component) {
    start <- component_start(component)
    if (!is.null(start$parameter)) model$family$parameter <- start$parameter
    run_engine(model, control, "primal", start = start$sites)
  })
  each <- function(name, type) vapply(primals, `[[`, type, name)
  if (is.null(dual$tables)) dual$evidence <- primals[[1]]$evidence
  dual[c("components", "gap", "converged", "imprecise")] <- list(
    Map(with_values_of, lapply(primals, function(primal) primal$components[[1]]), dual$components),
    max(each("gap", 0)), all(each("converged", NA)), any(each("imprecise", NA))
  )
  dual
}
