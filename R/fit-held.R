# A likelihood that is not log-concave can need negative site precisions, and with those EP may have
# no fixed point. The fit is then made with them held at zero, and says so.

# A step of R/fit-policy.R.
hold_negative_sites <- function(task, solve) {
  if (family_traits(task$model)$concave) {
    return(solve(task))
  }
  succeeded <- function(attempt) isTRUE(attempt$result$converged)
  with_damping <- function(held) {
    for (damping in task$control$damping %||% list(NULL, 0.3)) {
      attempt <- unless_imprecise(solve(with_control(revise(task, held = held), damping = damping)))
      if (succeeded(attempt)) break
    }
    if (!is.null(attempt$task)) attempt$task$control <- task$control
    attempt
  }
  signed <- with_damping(held = FALSE)
  if (succeeded(signed)) {
    return(signed)
  }
  held <- with_damping(held = TRUE)
  if (!succeeded(held)) {
    if (!isTRUE(held$result$gap < 1)) check_feasible(task$model)
    return(if (inherits(signed, "error")) stop(signed) else signed)
  }
  if (held$result$substituted == 0) held$task$held <- FALSE else held$result$found <- FALSE
  held
}

# An intercept can bring all rows inside a domain, unless offsets spread them beyond two ends.
check_feasible <- function(model) {
  traits <- traits_of(model$family)
  spread <- all(is.finite(traits$domain)) && model$rows$summary$offset$squares > 0
  if (!is.null(traits$domain) && (intercept_of(model) == 0 || spread)) {
    abort(
      "domain", "No coefficients were found that keep every row inside ", describe_domain(traits),
      ". Check the offset, add an intercept, or use a link that has no end."
    )
  }
}

warn_held <- function(result) {
  warn(
    "convergence", "EP has no fixed point here: the likelihood is not log-concave, and the ",
    "posterior may have several modes. The sites of ", count_of(result$substituted, "row"),
    " were held at a precision of zero, so the sds are too small. Use a narrower prior, or the ",
    "family's usual link."
  )
}
