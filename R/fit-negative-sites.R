# A likelihood that is not log-concave can need negative site precisions, and with those EP may have
# no fixed point. The fit is then made with those set to zero, and says so.

# A step of R/fit-policy.R.
clamp_negative_sites <- function(task, solve) {
  if (family_traits(task$model)$concave) {
    return(solve(task))
  }
  succeeded <- function(attempt) isTRUE(attempt$result$converged)
  with_damping <- function(clamped) {
    for (damping in task$control$damping %||% list(NULL, 0.3)) {
      damped <- with_control(revise(task, clamped = clamped), damping = damping)
      attempt <- unless_imprecise(solve(damped))
      # That attempt has written into any sites that it began from.
      task <<- revise(task, start = NULL)
      if (succeeded(attempt)) break
    }
    if (!is.null(attempt$task)) attempt$task$control <- task$control
    attempt
  }
  signed <- with_damping(clamped = FALSE)
  if (succeeded(signed)) {
    return(signed)
  }
  attempt <- with_damping(clamped = TRUE)
  if (!succeeded(attempt)) {
    if (!isTRUE(attempt$result$gap < 1)) check_feasible(task$model)
    return(if (inherits(signed, "error")) stop(signed) else signed)
  }
  unused <- attempt$result$substituted == 0
  if (unused) attempt$task$clamped <- FALSE else attempt$result$found <- FALSE
  attempt
}

# An intercept can bring all rows inside a domain, unless offsets spread them beyond both of its
# bounds.
check_feasible <- function(model) {
  traits <- traits_of(model$family)
  spread <- all(is.finite(traits$domain)) && model$rows$summary$offset$squares > 0
  if (!is.null(traits$domain) && (intercept_of(model) == 0 || spread)) {
    abort(
      "domain", "No coefficients were found that keep every row inside ", describe_domain(traits),
      ". Check the offset, add an intercept, or use a link whose domain is unbounded."
    )
  }
}

warn_clamped <- function(result) {
  warn(
    "convergence", "EP has not converged, because outliers may give the posterior several modes. ",
    "A rougher approximation was used for ", count_of(result$substituted, "row"), ", so the sds ",
    "are too small. Use a narrower prior, or the family's usual link. See `?ep_warnings`."
  )
}
