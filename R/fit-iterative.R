# What fitting does about the iterative algorithm.

# A step of R/fit-policy.R. The count of operations knows nothing of how well the columns are
# conditioned, so "auto" can choose conjugate gradients that do not converge.
retry_exactly <- function(task, solve) {
  first <- unless_imprecise(solve(task))
  if (!inherits(first, "error")) {
    return(first)
  }
  if (task$control$algorithm != "auto" || !is_iterative(task)) stop(first)
  exact <- tryCatch(
    solve(with_control(task, algorithm = "exact")),
    epreg_memory_error = function(error) stop(first)
  )
  revise(exact, task = task)
}

iterative_note <- function(solved) {
  errors <- probe_errors(solved)
  if (is.null(errors)) {
    return(NULL)
  }
  percent <- function(share) paste0(format(round(100 * share, 1), nsmall = 1), "%")
  paste0(
    "The iterative algorithm estimates variances from random probes. The Monte Carlo error of ",
    "an sd is about ", percent(errors$typical), ", and at most ", percent(errors$worst),
    if (is.null(improper_positions(solved))) {
      paste0("; that of the log evidence is ", format(round(errors$evidence, 1), nsmall = 1))
    },
    ". See `?ep_iterative`."
  )
}
