# What fitting does about the iterative algorithm.

# A step of R/fit-policy.R. A count of operations cannot tell how soon conjugate gradients will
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

# Whether the default prior shrinks by a ridge only because "auto" chose to iterate: see
# fall_back_to_ridge().
ridge_stands_in <- function(fit) {
  chosen <- identical(fit$algorithm, "iterative") && fit$control$algorithm == "auto"
  ridges <- Filter(function(block) block$kind == "ridge", fit$blocks)
  chosen && length(ridges) == 1 && isTRUE(ridges[[1]]$default) &&
    coefficient_count(fit) < fit$rows$n && !core_effects[[core_prior(fit)$effects]]$factors_fixed
}

# Such a fit as the exact algorithm gives it.
refit_adaptively <- function(fit) {
  model <- restated_task(fit)$model
  model <- change_blocks(model, "ridge", function(block) adaptive_block(block, model))
  fit_model(model, revise(fit$control, algorithm = "exact"))
}

iterative_note <- function(solved) {
  errors <- probe_errors(solved)
  if (is.null(errors)) {
    return(NULL)
  }
  shown <- function(value) if (value < 0.1) "under 0.1" else format(round(value, 1), nsmall = 1)
  paste0(
    "The iterative algorithm estimates variances from random probes. The standard error of ",
    "an sd is typically ", shown(100 * errors$typical), "% and at worst ",
    shown(100 * errors$worst), "%",
    if (is.null(improper_positions(solved))) {
      paste(", and that of the log evidence is", shown(errors$evidence))
    },
    ". See `?ep_iterative`."
  )
}
