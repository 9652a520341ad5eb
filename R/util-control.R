#' Control the EP iterations
#'
#' @param tol A fit has converged when no row's tilted mean is further than `tol` posterior
#'   standard deviations from its current mean, and no variance differs by more than this fraction.
#' @param max_sweeps The most sweeps over the rows. When something is learned, this limit holds for
#'   each step of the search.
#' @param damping `NULL` adapts. A number in (0, 1] is the fixed weight of a new site.
#' @param moments `"exact"` integrates each tilted distribution. `"closed_form"` uses the paper's
#'   formulas: exact for the probit, MacKay's for the logit (both for single trials with weight
#'   one), and Asmussen's and Rossberg's for Poisson and gamma. They are less accurate; see
#'   `vignette("method")`. Anything learned is learned with exact moments first.
#' @param algorithm `"primal"` is the paper's Algorithm 1 and `"dual"` its Algorithm 2. `"auto"`
#'   takes the dual when there are at least as many coefficients as rows, parallel EP from 1,000
#'   rows with 25 rows a coefficient, and the primal otherwise. All reach the same posterior.
#'   A [mixed model][ep_mixed] has an algorithm of its own, and takes only `"auto"`.
#' @param threads The number of threads; see [epreg-package].
#' @param progress Whether to show the sweeps of a fit that has run for two seconds.
#' @param hyper `"integrate"` averages the posterior over learned scales and dispersions.
#'   `"maximise"` plugs in the values of highest evidence, which is faster, but gives intervals that
#'   are too short where the data say little about them. See [ep_hyper()].
#' @param marginals `"corrected"` gives skewed coefficients and predictions their own shape, and
#'   corrects a mixed model's sds and evidence. `"normal"` is plain EP, as in the paper, and is
#'   implied by `moments = "closed_form"`. See [summary.ep_glm()] and [ep_mixed].
#' @return A list of class `ep_control`.
#' @examples
#' ep_glm(am ~ wt, "probit", mtcars, control = ep_control(tol = 1e-8, algorithm = "dual"))
#' @export
ep_control <- function(tol = 1e-4, max_sweeps = 200, damping = NULL,
                       moments = c("exact", "closed_form"),
                       algorithm = c("auto", "primal", "dual"),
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
    algorithm = choose_one(algorithm, c("auto", "primal", "dual"), "algorithm"),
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

# Returns a function of a sweep and its gap, and one that clears the line.
progress_display <- function(delay = 2) {
  due <- proc.time()[[3]] + delay
  sweeps <- 0
  shown <- FALSE
  list(
    show = function(sweep, gap) {
      sweeps <<- sweeps + 1
      if (proc.time()[[3]] < due) {
        return()
      }
      due <<- proc.time()[[3]] + 0.2
      shown <<- TRUE
      message(sprintf("\rEP sweep %d: %8.2g sd from a fixed point", sweeps, gap), appendLF = FALSE)
    },
    clear = function() if (shown) message("\r", strrep(" ", 50), "\r", appendLF = FALSE)
  )
}

# Whether tilted moments that err by 1e-6 are well within the tolerance.
allows_rough <- function(control) control$tol >= 1e-4
