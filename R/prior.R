#' Normal and ridge priors
#'
#' `ep_normal()` is a normal prior that you state, on the coefficients in the data's own units.
#' `ep_ridge()` shrinks the slopes towards zero by a normal prior whose scale is estimated, so it
#' needs no cross-validation. See also [the default prior][ep_default_prior] and [ep_adaptive()].
#'
#' @section Flat priors:
#' `ep_normal(sd = Inf)` is flat. If any slope has it, so has the intercept, unless you state its
#' prior. A Gaussian fit with flat priors has [lm()]'s intervals. Such a fit has no evidence, and so
#' no Bayes factor. If the data do not bound a coefficient whose prior is flat, as under separation,
#' the posterior is improper and you get an error.
#'
#' @section From glmnet:
#' A ridge penalty `lambda` on n rows is the prior `sd = 1 / (sqrt(n * lambda) * sd(x))`. For the
#' Gaussian family, multiply that by `sigma * sqrt(sd(y))`. glmnet's sds divide by n, and it gives
#' the posterior mode, where epreg gives the mean.
#'
#' @param mean,sd One number, one for each coefficient (or each slope), or values named by
#'   coefficient or term with one unnamed entry for the rest. A single number covers the slopes. A
#'   prior covers the intercept too when it has an entry for it. With neither `sd` nor `cov`, slope
#'   j has sd `2.5 / sd(x_j)`, times `sd(y)` for the Gaussian family.
#' @param cov In place of `sd`: a positive definite covariance matrix of all coefficients or of the
#'   slopes, or variances given as `sd` would be.
#' @param groups Gives each group of slopes its own scale: a label for each slope or, with a formula
#'   or data frame, `"terms"` or `"order"` (main effects, two-way interactions and so on).
#'   `"terms"` with `standardize = FALSE` gives the columns of a factor one sd. For a random
#'   intercept, write [`(1 | g)`][ep_mixed] instead.
#' @param standardize Whether slope j has sd `scale / sd(x_j)`, rather than `scale`.
#' @param keep The names of terms or columns that are not shrunk, like `penalty.factor = 0` in
#'   glmnet. They get the weak [default prior][ep_default_prior].
#' @return An object of class `ep_prior`, for the `prior` or `prior_intercept` of [ep_glm()].
#' @examples
#' ep_glm(am ~ wt + hp, "logit", mtcars, prior = ep_normal(sd = c(wt = 5, 0.1)))
#' ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_ridge(keep = "wt"))
#' @export
ep_normal <- function(mean = 0, sd = NULL, cov = NULL) {
  check_argument(
    is.numeric(mean) && length(mean) > 0 && all(abs(mean) <= largest_size), mean, "mean",
    "finite numbers", "prior"
  )
  if (!is.null(sd) && !is.null(cov)) abort("prior", "Give `sd` or `cov`, not both.")
  if (isS4(cov)) cov <- as.matrix(cov)
  if (is.matrix(cov)) {
    check_covariance(cov)
  } else if (!is.null(cov)) {
    check_argument(is_positive(cov), cov, "cov", "a matrix or positive variances", "prior")
    sd <- sqrt(cov)
    cov <- NULL
  }
  if (!is.null(sd)) {
    check_argument(
      is.numeric(sd) && is_positive(replace(sd, sd == Inf, 1)) && !is.matrix(drop(sd)), sd, "sd",
      "positive, from 1e-100 to 1e100, or Inf", "prior"
    )
  }
  structure(list(mean = drop(mean), sd = drop(sd), cov = cov), class = c("ep_normal", "ep_prior"))
}

#' @rdname ep_normal
#' @export
ep_ridge <- function(groups = NULL, standardize = TRUE, keep = NULL) {
  shrinking_prior("ridge", list(groups = checked_groups(groups)), standardize, keep)
}

checked_groups <- function(groups) {
  check_argument(
    is.null(groups) || (is.atomic(groups) && length(groups) > 0 && !anyNA(groups)), groups,
    "groups", "\"terms\", \"order\" or a label for each slope", "prior"
  )
  groups
}

shrinking_prior <- function(kind, fields, standardize, keep) {
  check_flag(standardize, "standardize")
  check_argument(
    is.null(keep) || (is.character(keep) && !anyNA(keep)), keep, "keep",
    "the names of terms or columns", "prior"
  )
  prior <- c(fields, list(standardize = standardize))
  if (length(keep) > 0) prior$keep <- unique(keep)
  structure(prior, class = c(paste0("ep_", kind), "ep_prior"))
}

#' @export
print.ep_prior <- function(x, ...) {
  warn_of_dots(...)
  kept <- if (!is.null(x$keep)) paste("; the weak default for", list_names(x$keep))
  cat("Prior: ", kind_of(x)$text(x), kept, "\n", sep = "")
  invisible(x)
}

check_covariance <- function(cov) {
  square <- is.numeric(cov) && nrow(cov) == ncol(cov) && all(is.finite(cov))
  check_argument(
    square && is_positive(diag(cov)), cov, "cov",
    "a square, finite matrix with a positive diagonal", "prior"
  )
  if (max(abs(cov - t(cov)) / tcrossprod(sqrt(diag(cov)))) > 1e-8) {
    abort("prior", "`cov` must be symmetric.")
  }
}
