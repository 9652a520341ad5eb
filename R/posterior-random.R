# The random effects of a mixed model: see R/core-random-component.R. A linear predictor is that of
# other fixed covariates, x + z' slope, plus an independent normal.

effect_laws$grouped <- list(
  seen_columns = function(view, targets) seen_columns(view, targets$x, targets$terms),
  corrected = function(component) moved_by_correction(component),
  values = function(component, terms) {
    values <- Map(function(root, term) {
      known <- term_parameters(term)$role != "structure"
      replace(NA * known, known, reported_covariance(root, term)[which(known)])
    }, component$random$roots, terms)
    setNames(unlist(values), unlist(covariance_names(terms)))
  }
)

# Moves the mean along the gradient of the correction, unless tables or a mixture's parts have
# placed it.
moved_by_correction <- function(component) {
  gradient <- component$random$gradient
  if (!is.null(gradient) && is.null(component$tables) && is.null(component$excess)) {
    component$mean <- component$mean + c(crossprod(component$root, component$root %*% gradient))
  }
  component
}

# Z times `effects`, which has a row for each random effect. `terms` have a `level` and a `z` for
# each row of the result, where a level of zero adds nothing.
spread_effects <- function(terms, effects) {
  if (length(terms) == 0) 0 else cpp_spread_effects(terms, effects)
}

# Rows that have these random `terms`, as the fixed effects see them.
seen_columns <- function(view, x, terms) {
  if (is.null(terms)) x else as.matrix(x) + spread_effects(terms, view$random$slope)
}

posterior_kinds$components$component_root <- function(fit, component, term) {
  fit$posterior$components[[component]]$random$roots[[term]]
}

posterior_kinds$components$component_dependence <- function(fit, components, term) {
  vapply(fit$posterior$components, function(one) one$random$dependence[term], 0)[components]
}

component_effects <- function(component) {
  random <- component$random
  c(random$mean + random$slope %*% (component$mean - random$at))
}

# Of the random effects, with a column for each component.
component_means <- function(fit) do.call(cbind, lapply(fit$posterior$components, component_effects))

posterior_kinds$components$effect_means <- function(fit) {
  c(component_means(fit) %*% fit$posterior$weight)
}

posterior_kinds$components$effect_covariances <- function(fit) {
  cpp_effect_covariances(shared_view(fit), fit$posterior, effect_means(fit))
}

# The effective number of fixed effects: the trace of their covariance times the precision that the
# rows give them, X' W (X + Z slope), once the random effects are integrated out.
effective_fixed <- function(fit) {
  view <- central_view(fit)
  root <- (view$plain %||% view)$root
  covariance <- multiply(root, root, t_left = TRUE, on = view$on)
  all <- seq_along(view$centre)
  centred <- function(columns) {
    c(engine_design(view$x, FALSE, view$centre), list(columns = columns, scale = 0 * all + 1))
  }
  sum(in_chunks(length(all), ceiling(5e6 / nrow(view$x)), function(some) {
    slope <- view$random$slope[, some, drop = FALSE]
    seen <- cpp_gather(centred(some)) + spread_effects(view$terms, slope)
    precision <- cpp_transposed_product(centred(all), view$sites$precision * seen, view$on)
    sum(covariance[, some] * precision)
  }))
}

# The sds and correlations of a term, with its intercept at the covariates' origin.
reported_covariance <- function(root, term) {
  root[1, ] <- root[1, ] - term$centre %*% root
  covariance <- tcrossprod(root)
  sd <- sqrt(diag(covariance))
  c(sd, (covariance / pmax(tcrossprod(sd), 1e-300))[lower_pairs(length(sd))])
}
