#' Settings of a fit
#'
#' The defaults suit nearly all models. Raise `max_sweeps` or set `damping` if a fit
#' [has not converged][ep_warnings].
#'
#' @param tol The error, in posterior sds, below which EP has converged.
#' @param max_sweeps The most iterations over the rows, for each value of the hyperparameters.
#' @param damping `NULL` adapts the step size. A number in (0, 1] fixes it; smaller is slower and
#'   more stable.
#' @param moments `"exact"`, or `"closed_form"` for the less accurate formulas of the original
#'   paper. Those cover the Poisson and gamma families, and the probit and logit of single trials.
#'   See `vignette("method")`.
#' @param algorithm `"primal"` suits more rows than coefficients, and `"dual"` the reverse.
#'   `"exact"` chooses between them and parallel EP, which suits very many rows; all three reach the
#'   same posterior. `"iterative"` suits [many rows and many columns at once][ep_iterative], and has
#'   a small Monte Carlo error. `"auto"` takes it where an exact fit would be slow or too large. A
#'   mixed model takes neither `"primal"` nor `"dual"`.
#' @param threads The number of threads; see [epreg-package].
#' @param progress Whether to show the progress of a fit that has run for two seconds.
#' @param hyper `"integrate"` averages the posterior over the [hyperparameters][ep_hyper].
#'   `"maximise"` plugs in the values of highest evidence, which may be zero. That is faster, but
#'   its intervals are too short if the data say little about them.
#' @param marginals `"corrected"` allows for [skewness][summary.ep_glm], and for correlated
#'   predictors under [a selection prior][ep_adaptive]. It also corrects a mixed model's sds and
#'   evidence. `"normal"` is plain EP, and is implied by `moments = "closed_form"`.
#' @return A list of class `ep_control`.
#' @examples
#' ep_glm(am ~ wt, "probit", mtcars, control = ep_control(tol = 1e-8, algorithm = "dual"))
#' @export
ep_control <- function(tol = 1e-4, max_sweeps = 200, damping = NULL,
                       moments = c("exact", "closed_form"),
                       algorithm = c("auto", "primal", "dual", "exact", "iterative"),
                       threads = getOption("epreg.threads", 2), progress = interactive(),
                       hyper = c("integrate", "maximise"), marginals = c("corrected", "normal")) {
  check_argument(is_number(tol) && tol > 0, tol, "tol", "a positive number")
  check_count(max_sweeps, "max_sweeps")
  fixed <- is_number(damping) && damping > 0 && damping <= 1
  check_argument(is.null(damping) || fixed, damping, "damping", "NULL or a number in (0, 1]")
  check_count(threads, "threads")
  check_flag(progress, "progress")
  moments <- choose_one(moments, c("exact", "closed_form"), "moments")
  if (moments == "closed_form" && missing(marginals)) marginals <- "normal"
  marginals <- choose_one(marginals, c("corrected", "normal"), "marginals")
  if (moments == "closed_form" && marginals == "corrected") {
    abort("argument", "Corrected marginals need `moments = \"exact\"`.")
  }
  control <- list(
    tol = tol, max_sweeps = max_sweeps, damping = damping, moments = moments,
    algorithm = choose_one(algorithm, eval(formals(ep_control)$algorithm), "algorithm"),
    threads = threads, progress = progress,
    hyper = choose_one(hyper, c("integrate", "maximise"), "hyper"), marginals = marginals
  )
  class(control) <- "ep_control"
  control
}

as_control <- function(control) {
  if (inherits(control, "ep_control")) {
    # One that was saved by an earlier release lacks the later settings.
    return(if (is.null(control$marginals)) do.call(ep_control, unclass(control)) else control)
  }
  if (inherits(control, c("merControl", "clm.control"))) {
    abort(
      c("argument", "unsupported"), "The `control` of lme4 or ordinal is not supported. Remove ",
      "it, or use `ep_control()`."
    )
  }
  known <- is.list(control) && sum(
    names(control) %in% names(formals(ep_control))
  ) == length(control)
  check_argument(known, control, "control", "made by `ep_control()`")
  do.call(ep_control, control)
}

# Returns list(show, clear): show(text) rewrites one line of the console, once the work has run for
# the `delay` in seconds.
progress_line <- function(delay = 2) {
  due <- proc.time()[[3]] + delay
  shown <- FALSE
  rewrite <- function(text, ...) message("\r", formatC(text, width = -50), ..., appendLF = FALSE)
  list(
    show = function(text) {
      if (proc.time()[[3]] < due) {
        return()
      }
      due <<- proc.time()[[3]] + 0.2
      shown <<- TRUE
      rewrite(text)
    },
    clear = function() if (shown) rewrite("", "\r")
  )
}

# The same for EP, whose show() takes a sweep and its gap.
progress_display <- function(delay = 2) {
  line <- progress_line(delay)
  sweeps <- 0
  revise(line, show = function(sweep, gap) {
    sweeps <<- sweeps + 1
    line$show(sprintf("EP sweep %d: an error of %8.2g sds left", sweeps, gap))
  })
}

# Whether tilted moments that err by 1e-6 are well within the tolerance.
allows_rough <- function(control) control$tol >= 1e-4
