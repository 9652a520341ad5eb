# What differs in a posterior from the iterative algorithm: see src/iterative.

# Returns list(typical, worst, evidence) of the Monte Carlo errors, or NULL if there are none.
probe_errors <- function(fit) {
  probes <- central_component(fit$posterior)$probes
  if (!is.null(probes)) list(typical = probes[2], worst = probes[3], evidence = probes[4])
}

# Of how many coefficients fitting itself may ask for the covariance. Without a factor, each takes a
# solve.
most_covariances <- function(fit) if (first_component(fit)$geometry == "iterative") 500 else Inf

# The views(), for a question that needs an exact factor of the covariance.
factored_views <- function(fit, what) {
  all <- views(fit)
  view <- all[[1]]
  if (is.null(view$probes)) {
    return(all)
  }
  sizes <- if (view$geometry == "iterative") min(dim(view$x)) else dense_blocks(view$terms)
  check_memory(
    8 * sum(sizes^2), paste(what, "factors the covariance of an iterative fit, which"),
    "Refit without each fold of groups instead"
  )
  lapply(all, revise, probes = if (view$geometry == "iterative") view$probes)
}
