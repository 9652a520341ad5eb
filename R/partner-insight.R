# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# What insight's default methods would get wrong. marginaleffects, ggeffects, modelsummary and the
# easystats packages all read a model through it. See ?`epreg-partners`.

#' @exportS3Method insight::get_data
get_data.ep_glm <- function(x, effects = "all", ...) {
  fit <- fit_with_rows(fit_with_formula(x, "`get_data()`"), "`get_data()`")
  effects <- choose_one(effects, c("all", "fixed", "random"), "effects")
  data <- training_data(blueprint_of(fit))
  groups <- unlist(lapply(random_terms(fit), function(term) all.vars(term$bar[[3]])))
  if (effects == "random") {
    return(data[intersect(groups, names(data))])
  }
  fixed <- all.vars(attr(blueprint_of(fit)$terms, "variables"))
  if (effects == "fixed") data[setdiff(groups, fixed)] <- NULL
  name <- find_weights.ep_glm(fit)
  if (!is.null(name)) data[[name]] <- model.weights(fit$model)
  data
}

#' @exportS3Method insight::find_weights
find_weights.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  if (has_given_weights(fit)) {
    if (is.name(fit$call$weights)) as.character(fit$call$weights) else "(weights)"
  }
}

has_given_weights <- function(fit) {
  recalled(fit$rows, "has_weights", !is.null(model.weights(fit$model)))
}

#' @exportS3Method insight::find_formula
find_formula.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  if (blueprint_of(fit)$kind != "formula") {
    return(NULL)
  }
  whole <- formula(fit)
  parts <- list(conditional = design_formula(whole))
  bars <- expand_bars(random_bars(fit))
  random <- lapply(bars, function(bar) as.formula(call("~", bar), environment(whole)))
  if (length(random) > 0) parts$random <- if (length(random) == 1) random[[1]] else random
  structure(parts, class = c("insight_formula", "list"))
}

# The default methods catch the error of a fit that has no rows, and give NULL or a guess.
#' @exportS3Method insight::get_residuals
get_residuals.ep_glm <- function(x, ...) {
  fit_with_rows(x, "`get_residuals()`")
  NextMethod()
}

#' @exportS3Method insight::get_deviance
get_deviance.ep_glm <- function(x, ...) deviance(x)

#' @exportS3Method insight::get_weights
get_weights.ep_glm <- function(x, ...) {
  check_whole(current_fit(x)$rows, "`get_weights()`")
  NextMethod()
}

#' @exportS3Method insight::get_df
get_df.ep_glm <- function(x, type = "residual", ...) {
  if (identical(type, "residual")) check_whole(current_fit(x)$rows, "`get_df()`")
  NextMethod()
}

# insight looks for a binary response only in the classes that it knows.
#' @exportS3Method insight::model_info
model_info.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  info <- NextMethod()
  info$is_bernoulli <- family_traits(fit)$has_trials && !has_trials(fit$rows$response)
  info
}

#' @exportS3Method insight::find_statistic
find_statistic.ep_glm <- function(x, ...) "z-statistic"

#' @exportS3Method insight::get_statistic
get_statistic.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  statistic <- coef(fit) / fit$sd[reported_positions(fit)]
  structure(by_parameter(fit, Statistic = statistic), statistic = "z-statistic")
}

#' @exportS3Method insight::get_predicted
get_predicted.ep_glm <- function(x, data = newdata, predict = "expectation", ci = NULL,
                                 include_random = TRUE, verbose = TRUE, ..., newdata = NULL,
                                 re.form = if (!include_random) NA, type = NULL) {
  if (!is.null(type) && !missing(predict) && !is.null(predict)) {
    abort("argument", "Give `predict` or `type`, not both.")
  }
  if (!missing(data) && !is.null(newdata)) abort("argument", "Give `data` or `newdata`, not both.")
  kinds <- c("expectation", "response", "link", "prediction")
  kind <- choose_one(type %||% predict, kinds, "predict")
  check_flag(include_random, "include_random")
  if (kind != "link") check_has_mean(x, "An expected response", "Use `predict(type = \"probs\")`.")
  at <- function(...) {
    scale <- if (kind == "link") "link" else "response"
    stats::predict(x, newdata = data, type = scale, re.form = re.form, ...)
  }
  if (is.null(ci)) {
    return(structure(unname(at(...)), class = c("get_predicted", "numeric")))
  }
  interval <- if (kind == "prediction") "prediction" else "credible"
  found <- at(se.fit = TRUE, interval = interval, level = ci, ...)
  ends <- data.frame(CI_low = unname(found$fit[, "lwr"]), CI_high = unname(found$fit[, "upr"]))
  structure(
    unname(found$fit[, "fit"]),
    ci_data = if (kind == "prediction") ends else cbind(SE = unname(found$se.fit), ends),
    ci = ci, class = c("get_predicted", "numeric")
  )
}

# insight and ggeffects drop from their lists any object whose text has an entry "NULL".
#' @export
as.character.ep_glm <- function(x, ...) "<ep_glm>"

# A row for each coefficient, named as insight names them.
by_parameter <- function(fit, ...) {
  names <- gsub("`", "", names(coef(fit)), fixed = TRUE)
  data.frame(Parameter = names, ..., row.names = NULL)
}

# nolint end
