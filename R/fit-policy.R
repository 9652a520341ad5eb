# When a model is fitted again.
#
# A step takes a task and `solve`, which gives the attempt of the steps before it at any task. It
# returns the attempt that it accepts, and may call `solve` at `most` so many times.

# An ordinary model is solved once. The most that any can be is the product of the limits of the
# steps that apply to it. Besides, each look for the mode in try_flat_priors() is a run of Newton's
# method, and mixture_notes() may fit one ridge.
solve_by_policy <- function(task) {
  solve <- with_step(solve_once, retry_in_primal, most = 2)
  solve <- with_step(solve, retry_exactly, most = 2)
  solve <- with_step(solve, choose_mixture_method, most = 2)
  solve <- with_step(solve, start_from_missed_pairs, most = most_restarts + 1)
  solve <- with_step(solve, fall_back_to_ridge, most = 2)
  solve <- with_step(solve, clamp_negative_sites, most = 4)
  solve <- with_step(solve, widen_weak_priors, most = most_widenings + 2)
  solve <- with_step(solve, try_flat_priors, most = 2)
  solve <- with_step(solve, refuse_improper_posterior, most = 1)
  solve <- with_step(solve, estimate_dispersion, most = most_dispersion_rounds + 1)
  solve(task)
}

solve_once <- function(task) new_attempt(task, run_task(task))

with_step <- function(solve, step, most) {
  force(solve)
  function(task) {
    calls <- 0
    step(task, function(task) {
      calls <<- calls + 1
      stopifnot(calls <= most)
      solve(task)
    })
  }
}

# The `result` of run_task(). From widen_weak_priors() on, it has the model as new_solved() gives it
# and the `review` of its prior. An `estimate` is that of estimate_dispersion().
new_attempt <- function(task, result) {
  list(task = task, result = result, solved = NULL, review = NULL, estimate = NULL)
}

# The attempt, or the error if it ran out of precision. An error has no `result`.
unless_imprecise <- function(attempt) tryCatch(attempt, epreg_precision_error = identity)
