#' Drop the training rows from a fit
#'
#' `ep_trim()` makes a fit small enough to save or deploy. It removes the data, the values that the
#' fit holds for each row, and any data in its call. What the trimmed fit still answers, it answers
#' as the whole fit does.
#'
#' These still work: [summary()][summary.ep_glm], `coef()`, `vcov()`, `confint()`, `ranef()`,
#' [ep_hyper()], [ep_inclusion()], [ep_evidence()], draws of the parameters, the plot of the
#' coefficients, and predictions, intervals and simulations for `newdata`. emmeans needs its `data`
#' argument, and `ep_inclusion()` needs the whole fit if it has to fit the model again.
#'
#' Whatever needs the training rows gives an error of class `epreg_trimmed_error`. That includes
#' fitted values, residuals, `logLik()`, leave-one-out values, comparisons of models, [ep_sample()]
#' and `update()`. Do those before you trim. A few functions of other packages catch the error and
#' go on with a message: gtsummary does not group the coefficients, and modelsummary has no measures
#' of fit.
#'
#' @section What must stay:
#' A fit of many rows and few coefficients keeps nothing of any row. One from [ep_sample()] keeps
#' its draws. The fits below need some rows in order to predict as before, unless they are of
#' shards. They keep those rows without their names, and a message says so.
#'
#' | Fit | Keeps |
#' | --- | --- |
#' | Mixed | Each row's groups, random-slope covariates and weight in the posterior |
#' | Mixed, and not Gaussian | Also the response |
#' | Wide, dual or iterative | The predictors, through which it holds its covariance |
#' | Over 25 coefficients, and not Gaussian | The predictors of a sample of rows, for skewness |
#' | The same, with few rows for each coefficient | Also the response of those rows |
#' | Strongly skewed | The predictors and response of the rows that make it so |
#'
#' Rare events, separation and even a few hundred binary rows can give a strongly skewed posterior.
#' With `ep_control(marginals = "normal")` skewness is ignored, and no row is kept for it.
#'
#' Every fit also keeps the levels of its factors, a shape that was given for each row, and any
#' local object that its formula names and that is not a variable, such as a vector of knots. So
#' trimming does not make a fit anonymous.
#'
#' @param fit A fit from [ep_glm()] or [ep_sample()].
#' @return A fit of class `ep_glm`.
#' @examples
#' fit <- ep_glm(mag ~ depth + stations, "gaussian", quakes)
#' small <- ep_trim(fit)
#' c(object.size(fit), object.size(small))
#' predict(small, data.frame(depth = 100, stations = 40), interval = "prediction")
#' @export
ep_trim <- function(fit) {
  fit <- current_fit(fit)
  if (!rows_kind(fit$rows)$is_whole) {
    return(fit)
  }
  needed <- needed_rows(fit)
  tell_of_needed_rows(needed, fit)
  answers <- lapply(row_questions, function(question) question(fit))
  spare <- lapply(fit$origin$spare, without_row_values)
  revise(
    fit,
    rows = trimmed_rows(fit$rows, design_of(fit), needed, answers, typical_changes(fit)),
    predictors = lapply(fit$predictors, trimmed_predictor),
    blocks = lapply(fit$blocks, trimmed_block, needed$rows),
    posterior = trimmed_posterior(fit, needed), call = trimmed_call(fit$call), model = NULL,
    na.action = NULL, origin = if (length(spare) > 0) list(spare = spare)
  )
}

# What methods that need no rows of their own ask of the rows: see recalled().
row_questions <- list(
  response = function(fit) response_description(fit), notes = function(fit) fit_notes(fit),
  has_weights = function(fit) has_given_weights(fit),
  effect_sources = function(fit) effect_sources(fit)
)

tell_of_needed_rows <- function(needed, fit) {
  if (length(needed$rows) > 0) {
    parts <- c(if (needed$design) "predictors", if (needed$likelihood) "response")
    inform(
      "trim", "To predict as before, this fit keeps values for ", big(length(needed$rows)), " of ",
      "its ", count_of(fit$rows$total, "row"),
      if (length(parts) > 0) paste(", including their", paste(parts, collapse = " and ")),
      ". `?ep_trim` says why, and how to keep fewer."
    )
  }
}

# New data are read by the types of the variables, so those stay, with no rows.
trimmed_predictor <- function(predictor) {
  blueprint <- predictor$design$blueprint
  blueprint <- revise(
    blueprint,
    data = if (!is.null(blueprint$data)) lapply(blueprint$data, take_rows, 0), rows = NULL,
    offset = without_values(blueprint$offset)
  )
  revise(predictor, design = revise(predictor$design, x = NULL, blueprint = blueprint))
}

trimmed_block <- function(block, rows) {
  at_rows <- block_kind(block)$at_rows
  if (is.null(at_rows)) block else at_rows(block, rows)
}

# The weights of new rows may use the constants and functions that those of the fit did.
without_row_values <- function(value) {
  if (is.function(value) || (is.atomic(value) && length(value) == 1)) value else logical()
}

# The formula has only the environment that new data need.
trimmed_call <- function(call) {
  for (name in setdiff(names(call)[-1], "formula")) call[name] <- list(without_values(call[[name]]))
  call
}

# do.call() puts whole objects into a call. Each gives way to a name such as `<data.frame>`.
without_values <- function(code) {
  if (is.call(code)) {
    return(as.call(lapply(as.list(code), without_values)))
  }
  constant <- is.atomic(code) && length(code) <= 1 && is.null(attributes(code))
  written <- constant || is.language(code) || is.pairlist(code)
  if (written) code else as.name(paste0("<", class(code)[1], ">"))
}
