# A likelihood that is not log-concave can need negative site precisions, and with those EP may have
# no fixed point. The fit is then made with them held at zero, and says so.

# Returns list(model, result).
run_or_hold <- function(model, control) {
  if (traits_of(model$family)$concave) {
    return(run_or_fall_back(model, control))
  }
  model$held <- NULL
  succeeded <- function(found) isTRUE(found$result$converged)
  attempt <- function(model) {
    for (damping in control$damping %||% list(NULL, 0.3)) {
      control["damping"] <- list(damping)
      found <- tryCatch(run_or_fall_back(model, control), epreg_precision_error = identity)
      if (succeeded(found)) break
    }
    found
  }
  signed <- attempt(model)
  if (succeeded(signed)) {
    return(signed)
  }
  held <- attempt(c(model, list(held = TRUE)))
  if (!succeeded(held)) {
    if (!isTRUE(held$result$gap < 1)) check_feasible(model)
    return(if (inherits(signed, "error")) stop(signed) else signed)
  }
  if (held$result$substituted == 0) held$model$held <- NULL else held$result$found <- FALSE
  held
}

# An intercept can bring all rows inside a domain, unless offsets spread them beyond two ends.
check_feasible <- function(model) {
  traits <- traits_of(model$family)
  spread <- all(is.finite(traits$domain)) && model$summary$offset$squares > 0
  if (!is.null(traits$domain) && (model$design$intercept == 0 || spread)) {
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
