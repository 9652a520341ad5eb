# What fitting does about the iterative algorithm.

# A step of R/fit-policy.R. A count of operations cannot tell whether conjugate gradients will
# converge, nor whether a likelihood is log-concave where it matters.
retry_exactly <- function(task, solve) {
  first <- tryCatch(solve(task), epreg_precision_error = identity, epreg_iterative_error = identity)
  if (!inherits(first, "error")) {
    return(first)
  }
  if (task$control$algorithm != "auto" || !is_iterative(task)) stop(first)
  exact <- with_control(task, algorithm = "exact")
  if (!is_within_memory(exact)) stop(first)
  revise(solve(exact), task = task)
}

iterative_note <- function(solved) {
  errors <- probe_errors(solved)
  if (is.null(errors)) {
    return(NULL)
  }
  percent <- function(share) paste0(format(round(100 * share, 1), nsmall = 1), "%")
  paste0(
    "The iterative algorithm estimates variances from random probes. The standard error of an sd ",
    "is typically ", percent(errors$typical), ", and at most ", percent(errors$worst),
    if (is.null(improper_positions(solved))) {
      paste0("; that of the log evidence is ", format(round(errors$evidence, 1), nsmall = 1))
    },
    ". See `?ep_iterative`."
  )
}
