# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# What insight's default methods would get wrong. marginaleffects, ggeffects, modelsummary and the
# easystats packages all read a model through it. See ?`epreg-partners`.

# The variables of a formula fit, on the rows that it used.
training_data <- function(fit) {
  columns <- lapply(fit$blueprint$data, take_rows, fit$blueprint$rows)
  structure(columns, class = "data.frame", row.names = seq_along(fit$blueprint$rows))
}

#' @exportS3Method insight::get_data
get_data.ep_glm <- function(x, ...) {
  fit <- fit_with_rows(fit_with_formula(x, "`get_data()`"), "`get_data()`")
  data <- training_data(fit)
  name <- find_weights.ep_glm(fit)
  if (!is.null(name)) data[[name]] <- model.weights(fit$model)
  data
}

#' @exportS3Method insight::find_weights
find_weights.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  if (!is.null(model.weights(fit$model))) {
    if (is.name(fit$call$weights)) as.character(fit$call$weights) else "(weights)"
  }
}

#' @exportS3Method insight::find_formula
find_formula.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  if (fit$blueprint$kind != "formula") {
    return(NULL)
  }
  whole <- formula(fit)
  parts <- list(conditional = split_formula(whole)$fixed)
  random <- lapply(fit$blueprint$bars, function(bar) {
    as.formula(call("~", bar), environment(whole))
  })
  if (length(random) > 0) parts$random <- if (length(random) == 1) random[[1]] else random
  structure(parts, class = c("insight_formula", "list"))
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
get_predicted.ep_glm <- function(x, data = NULL, predict = "expectation", ci = NULL,
                                 include_random = TRUE, verbose = TRUE, ...) {
  kind <- choose_one(predict, c("expectation", "response", "link", "prediction"), "predict")
  check_flag(include_random, "include_random")
  if (kind != "link") refuse_ordinal(x, "An expected response", "Use `predict(type = \"probs\")`.")
  at <- function(...) {
    stats::predict(
      x, data, if (kind == "link") "link" else "response", ..., re.form = if (!include_random) NA
    )
  }
  if (is.null(ci)) {
    return(structure(unname(at(...)), class = c("get_predicted", "numeric")))
  }
  found <- at(TRUE, if (kind == "prediction") "prediction" else "credible", ci, ...)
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
