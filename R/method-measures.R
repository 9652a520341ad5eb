#' Likelihood, deviance and leverage
#'
#' These are the measures that [glm()] reports, taken at the posterior mean of the linear predictor
#' and the posterior median of the family's parameter. Under a weak prior they are nearly `glm()`'s.
#' To choose between models, prefer [ep_compare()].
#'
#' Degrees of freedom count the effective number of coefficients, which is the sum of the leverages:
#' a shrunk coefficient adds less than 1. `df.residual()` and `BIC()` count the observations that
#' weights stand for, where `glm()` counts rows.
#'
#' @section Mixed models:
#' `logLik()` integrates the random effects out, so `AIC()` and `BIC()` compare with those of lme4
#' and of fits without random terms. It is maximised over the sds and correlations, each of which
#' counts one degree of freedom. It is nearly that of `lmer(REML = FALSE)`, and of `glmer()` with
#' many quadrature points. `glmer()`'s default can be far from it if each group has a few binary
#' rows. The other measures are conditional on the random effects.
#'
#' @param object,model A fit from [ep_glm()].
#' @param conditional Whether a mixed model's likelihood is given its random effects. `AIC()` of
#'   that result is the conditional AIC, which is not comparable with a marginal one.
#' @param REML Must be `FALSE`, since there is no restricted likelihood.
#' @param type The kind of residual to standardise.
#' @param ... Must be empty.
#' @return
#' * `sigma()`: the square root of the dispersion. That is the residual sd of the Gaussian family,
#'   `1 / sqrt(shape)` for the gamma, and 1 for a family that has none. For a censored response it
#'   is the scale.
#' * `logLik()`: the log likelihood, or `NA` for a quasi-likelihood.
#' * `deviance()`: the residual deviance, not divided by a dispersion.
#' * `hatvalues()`: leverages, from the observed information. Under a link that is not canonical
#'   they differ from `glm()`'s, and can be negative.
#' * The others: as for `glm()`. `dffits()` works from R 4.6.
#' @examples
#' fit <- ep_glm(mpg ~ wt + hp, "gaussian", mtcars)
#' c(sigma = sigma(fit), AIC = AIC(fit), df = df.residual(fit))
#' head(sort(cooks.distance(fit), decreasing = TRUE), 3)
#' @name ep_glm-measures
NULL

#' @rdname ep_glm-measures
#' @export
sigma.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  own <- family_traits(fit)$sigma
  dispersion <- if (is.null(own)) unique(dispersion_of(fit)) else own(fit$family$parameter)^2
  if (length(dispersion) > 1) {
    abort(
      "family", "The fit has a shape for each row, and so no single `sigma()`. Use ",
      "`1 / sqrt(shape)`."
    )
  }
  sqrt(dispersion)
}

dispersion_of <- function(fit) family_traits(fit)$dispersion(fit$family$parameter)

#' @rdname ep_glm-measures
#' @export
logLik.ep_glm <- function(object, ..., conditional = FALSE, REML = FALSE) {
  check_no_dots(...)
  check_flag(conditional, "conditional")
  check_argument(isFALSE(REML), REML, "REML", "FALSE, since there is no restricted likelihood")
  fit <- fit_with_rows(object, "`logLik()`", " Use `ep_evidence()`.")
  check_has_likelihood(fit, "`logLik()`")
  likelihood <- (if (!conditional) marginal_likelihood(fit)) %||% conditional_likelihood(fit)
  structure(
    family_traits(fit)$if_likelihood(likelihood$value()),
    df = likelihood$count + length(positions_of(fit, family_roles)) -
      length(unreported_positions(fit)),
    nobs = sum(row_copies(fit)), class = "logLik"
  )
}

# Returns list(value, count): a function that gives it, and its effective number of coefficients.
conditional_likelihood <- function(fit) {
  value <- function() {
    weights <- row_weights(fit)
    eta <- mean_predictors(fit)
    density <- log_likelihoods(family_traits(fit), fit$rows$response, eta, row_theta(fit))
    sum((weights * density)[weights > 0])
  }
  list(value = value, count = sum(leverages(fit)))
}

#' @rdname ep_glm-measures
#' @export
deviance.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- fit_with_rows(object, "`deviance()`", " Use `ep_evidence()`.")
  sum(row_deviances(fit, mean_predictors(fit)))
}

#' @rdname ep_glm-measures
#' @export
df.residual.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- fit_with_rows(object, "`df.residual()`", " Use `nobs()`.")
  sum(row_copies(fit)) - sum(leverages(fit)) - length(positions_of(fit, "cutpoint")[-1])
}

#' @rdname ep_glm-measures
#' @export
hatvalues.ep_glm <- function(model, ...) {
  check_no_dots(...)
  fit <- fit_with_rows(model, "`hatvalues()`")
  by_row(fit, leverages(fit))
}

#' @rdname ep_glm-measures
#' @export
rstandard.ep_glm <- function(model, type = c("deviance", "pearson"), ...) {
  check_no_dots(...)
  type <- choose_one(type, c("deviance", "pearson"), "type")
  fit <- fit_with_rows(model, "`rstandard()`")
  residuals(fit, type) / by_row(fit, sqrt(dispersion_of(fit) * (1 - leverages(fit))))
}

#' @rdname ep_glm-measures
#' @export
cooks.distance.ep_glm <- function(model, ...) {
  check_no_dots(...)
  fit <- fit_with_rows(model, "`cooks.distance()`")
  by_row(fit, deletion_distances(fit) / sum(leverages(fit)))
}

# It is generic from R 4.6.
#' @rawNamespace if (getRversion() >= "4.6.0") S3method(stats::dffits, ep_glm)
dffits.ep_glm <- function(model, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  fit <- fit_with_rows(model, "`dffits()`")
  studentized(fit, by_row(fit, sign(row_scores(fit)) * sqrt(deletion_distances(fit))))
}

# These `values`, with a dispersion that was learned taken without each row, as glm() does.
studentized <- function(fit, values = standard) {
  standard <- rstandard(fit, "pearson")
  if (!learns_parameter(fit) || is.null(family_traits(fit)$weigh)) {
    return(values)
  }
  freedom <- df.residual(fit)
  values * sqrt((freedom - 1) / pmax(freedom - standard^2, 0))
}
