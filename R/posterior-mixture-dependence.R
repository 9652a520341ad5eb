# Corrects coefficient-wise EP for the dependence between coefficients. The method is described
# in src/sparsity/dependence.h.

# The correction holds the covariance of all coefficients.
most_dependent <- 1000

# A mixture that learns nothing has smooth marginals, which EP gets right.
with_dependence <- function(fit) {
  prior <- core_prior(fit)
  wanted <- !is.null(first_component(fit)$mixture$bins) && is.null(prior$mixture$fixed) &&
    fit$control$marginals == "corrected" && length(prior$sd) <= most_dependent
  if (!wanted) {
    return(fit)
  }
  shared <- replace(shared_view(fit), "intercept", 0L)
  components <- lapply(fit$posterior$components, dependent_component, shared, engine_mixture(prior))
  revise(fit, posterior = revise(fit$posterior, components = components))
}

dependent_component <- function(component, shared, mixture) {
  covariance <- view_covariance(c(component, shared), seq_along(component$mean))
  found <- cpp_correct_dependence(mixture, shared$unit_sd, component, covariance, shared$on)
  if (!all(is.finite(found$parts))) {
    return(component)
  }
  at <- unlist(lapply(mixture$groups, `[[`, "columns"))
  move <- followed_move(covariance, at, (found$mean - component$mean)[at], shared$on)
  with_mixture(
    revise(component, mean = component$mean + move),
    list(mean = component$prior_mean, extra = component$extra), found$parts,
    if (mixture$has_slab) found$inclusion, component$mixture$bins,
    plain = list(mean = component$mean, parts = component$mixture$parts)
  )
}

# The move of all means when those `at` some positions are `wanted` to move. Each of those was found
# alone, so they are taken to err by a third of an sd: a sum that the data pin down then stays, and
# the other coefficients follow by their regression.
followed_move <- function(covariance, at, wanted, on) {
  sd <- sqrt(diag(covariance)[at])
  root <- inverse_root(cov2cor(covariance[at, at, drop = FALSE]), diag(0.1, length(at)), on)$root
  1.1 * c(covariance[, at, drop = FALSE] %*% (crossprod(root, root %*% (wanted / sd)) / sd))
}
