#' Stating priors, and checking them
#'
#' A model has four kinds of prior, each with a weak default: `prior` for the slopes,
#' `prior_intercept`, `prior_aux` for the family's parameter, and `prior_random`. The summary prints
#' them, and `rstantools::prior_summary()` gives them in full. `vignette("workflow")` follows an
#' analysis from its priors to a reported effect.
#'
#' @section Priors by term:
#' `prior` may be a list, named by terms or by columns:
#' `list(smoke = ep_normal(-200, 100), race = ep_student(3, 300))`. One unnamed entry is for the
#' other slopes, which otherwise keep [the default][ep_default_prior]. A column's name overrides its
#' term's, and a name that matches nothing is an error. The variables of an interaction may come in
#' any order. [update()] and `drop1()` leave out the entry of a term that they drop.
#'
#' Normal, ridge, t and Laplace priors combine freely, and a named [ep_ridge()] has a scale of its
#' own. An adaptive, spike-and-slab or horseshoe prior stands only beside normal and ridge priors,
#' and so does a prior with `cov`.
#'
#' @section What the priors imply:
#' With `prior_only = TRUE`, the fit leaves the likelihood out and holds 4,000 independent draws of
#' the priors; [ep_sample()] takes more. Then [predict()][predict.ep_glm], [simulate()] and
#' [pp_check()][ep_glm-bayesplot] show the responses that the priors allow. The response is still
#' needed, since it sets the defaults' units. A quasi-likelihood's dispersion has no prior, and is
#' that of a model with no predictors.
#'
#' The defaults are meant to leave estimates to the data, and are far wider than anyone's beliefs.
#' With three standardised predictors:
#'
#' * Under the logit link, about two thirds of the probabilities are below 0.01 or above 0.99.
#' * Under the log link, half of the means are over 1,000 times larger or smaller than the
#'   response's own mean.
#' * A Gaussian mean has an sd of about 11 times `sd(y)`.
#' * A `sigma`, `shape`, `precision`, `dispersion` or gap between cutpoints can be of any order of
#'   magnitude, so simulated responses are absurd until you state `prior_aux`.
#'
#' An ordinal response also needs `prior_intercept`, for its middle cutpoint. Otherwise most
#' simulated studies have all rows in one class.
#'
#' Wide defaults do no harm to estimates that the data determine. They do matter to
#' [a Bayes factor][ep_compare], and where there are few rows.
#'
#' @param object A fit from [ep_glm()].
#' @param ... Must be empty.
#' @return `prior_summary()` gives a list. `description` has the priors in words, and `hyper` those
#'   of the hyperparameters. `mean` and `sd` have an entry for each coefficient, after any widening.
#'   A default intercept prior is on the linear predictor at `centre`.
#' @seealso [ep_normal()], [ep_adaptive()], [ep_exponential()], [ep_random()]
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' prior <- ep_glm(len ~ supp + dose, "gaussian", ToothGrowth,
#'   prior = list(supp = ep_normal(0, 5), dose = ep_student(3, 10)),
#'   prior_intercept = ep_normal(10, 10), prior_aux = ep_exponential(5), prior_only = TRUE
#' )
#' predict(prior, data.frame(supp = "VC", dose = 1:2), interval = "prediction")
#' rstantools::prior_summary(update(prior, prior_only = FALSE))
#' @name ep_priors
#' @exportS3Method rstantools::prior_summary
prior_summary.ep_glm <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  fit <- current_fit(object)
  prior <- core_prior(fit)
  values <- list(mean = prior$mean, sd = stated_sds(fit, prior), centre = prior$centre)
  structure(
    c(
      list(description = prior_descriptions(fit)),
      lapply(values, function(all) setNames(all, names(fit$coefficients))[reported_positions(fit)]),
      list(mixture = any(ask_blocks(fit$blocks, "is_scale")), hyper = hyperpriors_of(fit))
    ),
    class = "ep_prior_summary"
  )
}

#' @export
print.ep_prior_summary <- function(x, ...) {
  warn_of_dots(...)
  writeLines(sprintf("Prior of the %s: %s", names(x$description), x$description))
  writeLines(utils::head(sprintf("Prior of %s: %s", names(x$hyper), x$hyper), 20))
  print(utils::head(cbind(mean = x$mean, sd = x$sd), 20), digits = 3)
  if (length(x$sd) > 20) cat(count_of(length(x$sd) - 20, "coefficient"), "not shown.\n")
  if (length(x$hyper) > 20) cat(count_of(length(x$hyper) - 20, "hyperparameter"), "not shown.\n")
  if (x$mixture) cat("Where the prior is not normal, `sd` is its scale.\n")
  invisible(x)
}
