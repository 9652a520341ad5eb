# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

#' emmeans, marginaleffects and parsnip
#'
#' These packages work with a fit once both are loaded.
#'
#' * **emmeans** and **marginaleffects** take a fit from a formula. They use its posterior mean and
#'   covariance as they would an estimate and its covariance, so their intervals are normal
#'   ones. [confint()] and [predict.ep_glm()] also allow for skewness and long tails. On the scale
#'   of the response they apply the inverse link to the posterior mean; `predict()` gives the mean.
#'   marginaleffects needs epreg's class in `options(marginaleffects_model_classes)`, and loading
#'   both packages adds it.
#' * For a **mixed model** both do as they do for lme4's fits. emmeans sets the random effects to
#'   zero. marginaleffects holds them at their means, unless it is given `re.form = NA`, and its
#'   intervals allow for the fixed effects alone. It may warn that it does not know that argument,
#'   and passes it on.
#' * **parsnip** gains the engine `"epreg"` for `logistic_reg()`, `poisson_reg()` and
#'   `linear_reg()`. Engine arguments such as `prior` or `family` go to [ep_glm()]. The prediction
#'   types are `"class"`, `"prob"`, `"numeric"`, `"conf_int"` (credible intervals), `"pred_int"` and
#'   `"raw"`.
#'
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- ep_glm(breaks ~ wool * tension, "negbin", warpbreaks)
#' emmeans::emmeans(fit, ~ tension | wool, type = "response")
#' @name epreg-partners
NULL

# The variables of a formula fit, on the rows that it used.
training_data <- function(fit) {
  columns <- lapply(fit$blueprint$data, take_rows, fit$blueprint$rows)
  structure(columns, class = "data.frame", row.names = seq_along(fit$blueprint$rows))
}

#' @exportS3Method emmeans::recover_data
recover_data.ep_glm <- function(object, data = NULL, ...) {
  fit <- fit_with_formula(object, "emmeans")
  terms <- delete.response(fit$blueprint$terms)
  constants <- setdiff(all.vars(terms), fit$blueprint$row_variables)
  arguments <- list(...)
  arguments$params <- union(constants, arguments$params %||% "pi")
  if (is.null(data)) {
    data <- training_data(fit_with_rows(fit, "emmeans", " Pass a sample of them as `data`."))
    arguments$frame <- fit$model
  }
  do.call(
    emmeans::recover_data, c(list(fit$call, terms, NULL, data = data), arguments),
    quote = TRUE
  )
}

#' @exportS3Method emmeans::emm_basis
emm_basis.ep_glm <- function(object, trms, xlev, grid, ...) {
  fit <- fit_with_formula(object, "emmeans")
  additive <- family_traits(fit)$additive
  list(
    X = as.matrix(replay_formula(fit$blueprint, grid, has_offset = TRUE)$x),
    bhat = unname(fit$coefficients),
    nbasis = matrix(NA), V = vcov(fit), dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = if (additive) list() else emmeans::.std.link.labels(family(fit), list())
  )
}

# nolint end
