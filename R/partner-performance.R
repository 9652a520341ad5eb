# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter, object_length_linter.

#' Check a fit with DHARMa and performance
#'
#' `DHARMa::simulateResiduals()` takes a fit, and all of DHARMa's tests and plots take its result.
#' So do performance's `check_model()`, `check_predictions()`, `check_residuals()`,
#' `check_overdispersion()`, `check_zeroinflation()`, `check_collinearity()`, `check_outliers()`,
#' `check_normality()`, `check_heteroscedasticity()`, `check_autocorrelation()` and
#' `binned_residuals()`, for a fit from a formula. Read them as you would for `glm()` or lme4.
#'
#' @section DHARMa:
#' DHARMa warns of any class that is not on its own list. That warning is harmless here. To install
#' DHARMa from CRAN, you need R 4.4 or later.
#'
#' Responses are simulated at the posterior mean of each linear predictor, with the family's
#' parameter at its median. With `simulateREs = "unconditional"` they come from
#' [simulate()][ep_draws], with new random effects. `refit = TRUE` is not supported.
#'
#' A model with few rows for each coefficient or random effect fits its rows too well, so that their
#' simulated residuals look underdispersed. `residuals(fit, "quantile")` leaves each row out, and
#' has no such bias. It also takes censored responses, which these checks refuse. They refuse
#' weights that count rows too, and a quasi family has no simulated residuals.
#'
#' @section performance:
#' The variance inflation factors of `check_collinearity()` come from the posterior covariance. A
#' prior that shrinks the coefficients makes them smaller than those of `glm()`.
#'
#' Use a current version of performance, since old ones refuse or misread some fits. The checks that
#' simulate residuals need DHARMa, and the plots need the package see.
#'
#' @examplesIf requireNamespace("performance", quietly = TRUE)
#' fit <- ep_glm(breaks ~ wool + tension, "poisson", warpbreaks)
#' performance::check_overdispersion(fit)
#' @name ep_glm-checks
NULL

#' @exportS3Method performance::check_model
check_model.ep_glm <- function(model, ...) {
  run_check("check_model", observed_fit(model, "`check_model()`"), ...)
}

#' @exportS3Method performance::check_predictions
check_predictions.ep_glm <- function(model, ...) {
  run_check("check_predictions", observed_fit(model, "`check_predictions()`"), ...)
}

#' @exportS3Method performance::check_zeroinflation
check_zeroinflation.ep_glm <- function(x, ...) {
  run_check("check_zeroinflation", observed_fit(x, "`check_zeroinflation()`"), ...)
}

#' @exportS3Method performance::check_outliers
check_outliers.ep_glm <- function(x, ...) run_check("check_outliers", x, ...)

#' @exportS3Method performance::check_autocorrelation
check_autocorrelation.ep_glm <- function(x, ...) run_check("check_autocorrelation", x, ...)

#' @exportS3Method performance::check_heteroscedasticity
check_heteroscedasticity.ep_glm <- function(x, ...) run_check("check_heteroscedasticity", x, ...)

#' @exportS3Method performance::check_normality
check_normality.ep_glm <- function(x, effects = "fixed", ...) {
  if (choose_one(effects, c("fixed", "random"), "effects") == "fixed") {
    return(run_check("check_normality", x, ...))
  }
  fit <- mixed_fit(x, "`effects = \"random\"`")
  run_check("check_normality", fit, effects = "random", ..., .as = "merMod")
}

register_performance <- function() {
  register_methods("performance", list(check_residuals = check_residuals.ep_glm))
}

check_residuals.ep_glm <- function(x, alternative = "two.sided", distribution = "punif", ...) {
  residuals <- as_supported(performance::simulate_residuals(x, ...))
  performance::check_residuals(residuals, alternative, distribution)
}

# As for glm() and lme4, Pearson's test is for Poisson counts without random effects.
#' @exportS3Method performance::check_overdispersion
check_overdispersion.ep_glm <- function(x, residual_type = NULL, ...) {
  info <- insight::model_info(fit_with_formula(x, "`check_overdispersion()`"))
  type <- residual_type %||% if (info$is_poisson && !info$is_mixed) "normal" else "simulated"
  found <- run_check("check_overdispersion", x, residual_type = type, ..., .as = "glm")
  structure(found, object_name = deparse(substitute(x), nlines = 1))
}

# performance drops the first coefficient as the intercept, which an ordinal fit does not report.
#' @exportS3Method performance::check_collinearity
check_collinearity.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  all <- new_parameters(names(fit$coefficients), "coefficient", seq_along(fit$coefficients))
  others <- lapply(fit$parameters, `[`, fit$parameters$role != "coefficient")
  run_check("check_collinearity", revise(fit, parameters = Map(c, all, others)), ...)
}

# Calls performance's method for the class `.as`. Those methods catch errors and go on, so a fit
# that they cannot read is refused first.
run_check <- function(.generic, .fit, ..., .as = "default") {
  what <- paste0("`", .generic, "()`")
  fit <- unpadded(fit_with_formula(.fit, what), what)
  checked <- structure(c(fit, rank = length(coef(fit))), class = c("ep_glm_checked", "ep_glm"))
  method <- utils::getS3method(.generic, .as, envir = asNamespace("performance"))
  as_supported(method(checked, ...))
}

as_supported <- function(expr) {
  withCallingHandlers(expr, warning = function(warning) {
    listed <- grepl("not in class of supported models", conditionMessage(warning), fixed = TRUE)
    if (listed) invokeRestart("muffleWarning")
  })
}

# nolint end

# An `ep_glm_checked` answers in the forms that performance expects of glm() and glmmTMB.

#' @export
influence.ep_glm_checked <- function(model, ...) list(hat = hatvalues(model))

#' @export
cooks.distance.ep_glm_checked <- function(model, ...) cooks.distance.ep_glm(model)

#' @export
rstandard.ep_glm_checked <- function(model, type = "deviance", ...) {
  # Where glm() takes the result of influence(), a fit takes the type.
  rstandard.ep_glm(model, if (is.character(type)) type else "deviance")
}

#' @export
rstudent.ep_glm_checked <- function(model, ...) studentized(model)

#' @export
fitted.ep_glm_checked <- function(object, ...) by_row(object, fitted_means(object))

#' @export
sigma.ep_glm_checked <- function(object, ...) {
  if (identical(family_traits(object)$parameter, "size")) object$family$parameter else NextMethod()
}

# Successes come in the form that the response has.
#' @export
simulate.ep_glm_checked <- function(object, ...) {
  draws <- NextMethod()
  trials <- object$rows$response$trials
  if (!is.null(trials)) {
    two <- is_two_columns(object)
    draws[] <- lapply(draws, function(y) if (two) cbind(y, trials - y) else y / trials)
  }
  draws
}
