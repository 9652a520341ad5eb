#' Families with a parameter
#'
#' The gamma and negative binomial families have the log link, and the Gaussian the identity. A
#' parameter left `NULL` is learned, and intervals allow for its uncertainty; see [ep_hyper()].
#'
#' @param shape The gamma shape: the variance is `mean^2 / shape`. One number, or one for each row
#'   of the data.
#' @param size The negative binomial size: the variance is `mean + mean^2 / size`. Counts with no
#'   overdispersion give a large size, or under `hyper = "maximise"` `Inf`, the Poisson limit.
#' @param sigma The residual standard deviation.
#' @param weights How the `weights` of [ep_glm()] are read. A `"count"` of 3 is three identical
#'   rows. A `"precision"` of 3 is one row with a third of the variance, as in [lm()] and [glm()];
#'   `sigma` and `shape` are then those of a row of weight 1. Stating `"count"` also turns off the
#'   warning for weights that do not look like counts.
#' @return An object of class `ep_family`, for the `family` of [ep_glm()].
#' @examples
#' ep_hyper(ep_glm(breaks ~ wool + tension, ep_negbin(), warpbreaks))
#' ep_glm(mpg ~ wt, ep_gamma(shape = 50), mtcars)
#' ep_glm(dist ~ speed, ep_gaussian(weights = "precision"), cars, weights = 1 / speed^2)
#' @export
ep_gamma <- function(shape = NULL, weights = c("count", "precision")) {
  new_family("gamma", shape, if (!missing(weights)) weights)
}

#' @rdname ep_gamma
#' @export
ep_negbin <- function(size = NULL) new_family("negbin", size)

#' @rdname ep_gamma
#' @export
ep_gaussian <- function(sigma = NULL, weights = c("count", "precision")) {
  new_family("gaussian", sigma, if (!missing(weights)) weights)
}

#' @export
print.ep_family <- function(x, ...) {
  cat(describe_family(x), "\n", sep = "")
  invisible(x)
}

new_family <- function(name, parameter = NULL, weights = NULL) {
  if (!is.null(parameter)) {
    by_row <- families[[name]]$by_row
    check_argument(
      is_positive(parameter) && (by_row || length(parameter) == 1), parameter,
      families[[name]]$parameter, if (by_row) "positive" else "one positive number", "family"
    )
    parameter <- as.double(parameter)
  }
  family <- list(name = name, parameter = parameter)
  if (!is.null(weights)) family$weights <- choose_one(weights, c("count", "precision"), "weights")
  class(family) <- "ep_family"
  family
}

as_family <- function(family) {
  if (missing(family)) abort("family", "`family` is missing. ", list_families())
  if (is.function(family)) family <- with_context(family(), "family", "Could not call `family`")
  if (inherits(family, "ep_family")) {
    return(family)
  }
  if (inherits(family, "family")) {
    return(from_glm_family(family))
  }
  check_argument(
    is.character(family) && length(family) == 1 && !is.na(family), family, "family",
    "a name such as \"logit\", or a family object", "family"
  )
  if (family == "binomial") family <- "logit"
  if (!family %in% names(families)) refuse_family(list_names(family), family)
  new_family(family)
}

from_glm_family <- function(family) {
  for (name in names(families)) {
    traits <- families[[name]]
    # The name may be followed by a parameter in brackets.
    named <- family$family == traits$glm_name ||
      startsWith(family$family, paste0(traits$glm_name, "("))
    if (named && family$link == traits$link) {
      return(new_family(name, traits$from_glm(family)))
    }
  }
  shown <- paste0(family$family, " with the ", family$link, " link")
  refuse_family(shown, family$family, family$link)
}

describe_family <- function(family, learned = FALSE) {
  traits <- traits_of(family)
  value <- family$parameter
  parameter <- if (is.null(traits$parameter)) {
    NULL
  } else if (is.null(value)) {
    paste(",", traits$parameter, "to be learned")
  } else if (length(value) > 1) {
    paste(", a", traits$parameter, "for each row")
  } else {
    paste0(", ", traits$parameter, " ", format(signif(value, 4)), if (learned) " (learned)")
  }
  weights <- if (reads_precisions(family)) ", weights as precisions"
  paste0(traits$label, ", ", traits$link, " link", parameter, weights)
}

check_closed_form <- function(family, response) {
  covers <- traits_of(family)$closed_form
  if (is.null(covers) || !covers(response)) {
    abort(
      "family", "The paper has no closed form for the ", family$name, " family",
      if (!is.null(covers)) " with trials or weights", ". Use `moments = \"exact\"`."
    )
  }
}
