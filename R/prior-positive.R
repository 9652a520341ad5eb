#' Priors for a family's parameter or a random sd
#'
#' These are priors for a positive number. Give one to [ep_glm()] as `prior_aux`, for the family's
#' parameter, or to [ep_random()] as `sd`. Both also take [ep_normal()] with one `sd`, and
#' [ep_student()] with one `scale`, which are then cut at zero.
#'
#' `prior_aux` is on the parameter as [ep_hyper()] reports it: `sigma`, `shape`, `size`, `precision`
#' or `dispersion`. For an ordinal response it is on each gap between neighbouring cutpoints.
#'
#' @param mean The mean, in the parameter's own units. It is one over the rate.
#' @param meanlog,sdlog The mean and the sd of the logarithm.
#' @return An object of class `ep_prior`.
#' @examples
#' ep_glm(dist ~ speed, "gaussian", cars, prior_aux = ep_exponential(20))
#' ep_glm(weight ~ Time + (1 | Chick), "gaussian", ChickWeight,
#'   prior_aux = ep_lognormal(log(30), 0.5), prior_random = ep_random(sd = ep_normal(0, 40))
#' )
#' @export
ep_exponential <- function(mean) {
  if (missing(mean)) abort("prior", "`mean` is missing. Give it in the parameter's own units.")
  check_size(mean, "mean")
  structure(list(mean = mean), class = c("ep_exponential", "ep_prior"))
}

#' @rdname ep_exponential
#' @export
ep_lognormal <- function(meanlog = 0, sdlog = 1) {
  check_argument(
    is_number(meanlog) && abs(meanlog) <= 69, meanlog, "meanlog", "one number from -69 to 69",
    "prior"
  )
  check_argument(
    is_number(sdlog) && sdlog >= 1e-4 && sdlog <= 100, sdlog, "sdlog",
    "one number from 1e-4 to 100", "prior"
  )
  structure(list(meanlog = meanlog, sdlog = sdlog), class = c("ep_lognormal", "ep_prior"))
}

# The new_hyperprior() that a user's prior states. `name` is that of its argument.
as_hyperprior <- function(prior, name) {
  convert <- if (inherits(prior, "ep_prior")) kind_of(prior)$positive
  found <- if (!is.null(convert)) convert(prior)
  if (is.null(found)) {
    abort(
      "prior", "`", name, "` must be `ep_exponential()`, `ep_lognormal()`, an `ep_normal()` with ",
      "one mean and one finite sd, or an `ep_student()` with one scale, not ",
      if (inherits(prior, "ep_prior")) kind_of(prior)$text(prior) else describe(prior), "."
    )
  }
  found
}

positive_normal <- function(prior) {
  if (is_number(prior$mean) && is_number(prior$sd)) {
    new_hyperprior("cut_normal", unname(prior$sd), unname(prior$mean / prior$sd))
  }
}

positive_student <- function(prior) {
  if (is_number(prior$scale)) new_hyperprior("half_t", unname(prior$scale), prior$df)
}
