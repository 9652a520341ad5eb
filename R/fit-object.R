# The fit as plain data, and what methods ask of it. R/fit-format.R says when it may change.

# A fit is the model of R/block-model.R, less what only fitting needs, and its posterior. R's own
# functions read `call`, `coefficients`, `na.action` and `model`, which is the model frame. The
# `coefficients` and their `sd` are of every column of the design, and `hyper` is what ep_hyper()
# gives. `progress` is from new_progress(), and `statement` from new_statement(). The `notes` of a
# summary are on the model, and the `doubts` are on EP's accuracy. `hyperpriors` is from
# model_hyperpriors(), if any hyperparameter is integrated out.
new_fit <- function(solved, moments, hyper, evidence, progress, statement, notes, sets,
                    doubts = NULL, hyperpriors = NULL) {
  predictors <- lapply(solved$predictors, function(predictor) {
    revise(predictor, design = kept_design(predictor$design))
  })
  fields <- list(
    format_version = format_version, rows = settled_rows(solved$rows), family = solved$family,
    predictors = predictors, blocks = solved$blocks, control = solved$control,
    posterior = solved$posterior,
    parameters = parameter_table(solved, names(moments$mean), names(hyper)),
    coefficients = moments$mean, sd = moments$sd, hyper = hyper, evidence = evidence,
    notes = notes, sets = sets, origin = NULL
  )
  last <- list(doubts = doubts, hyperpriors = hyperpriors)
  structure(c(fields, progress, statement, last), class = "ep_glm")
}

# How EP went. The `bounded` hyperparameters stopped at an end of their range.
new_progress <- function(converged, trace, gap, algorithm, method = NULL, bounded = NULL) {
  list(
    converged = converged, sweeps = length(trace), trace = trace, gap = gap, algorithm = algorithm,
    method = method, bounded = bounded
  )
}

# How the user stated the model. The priors are kept only with the frame, which fitting again needs.
new_statement <- function(call = NULL, frame = NULL, priors = NULL) {
  list(
    call = call, model = frame, na.action = attr(frame, "na.action"),
    given_priors = if (!is.null(frame)) priors
  )
}

fit_with_rows <- function(fit, what, advice = NULL) {
  fit <- current_fit(fit)
  if (!has_rows(fit)) refuse_absent(fit$rows, what, advice)
  fit
}

fit_with_formula <- function(fit, what, advice = NULL) {
  fit <- current_fit(fit)
  if (blueprint_of(fit)$kind != "formula") {
    abort("formula", what, " needs a fit from a formula, and this one is from a matrix.", advice)
  }
  if (!is.null(blueprint_of(fit)$bundle)) {
    abort(
      "formula", what, " is not available when `.` stands for more than ", smallest_bundle,
      " columns.", advice %||% " Use `coef()`, `predict()` or `model.matrix()`."
    )
  }
  fit
}

# A value for each training row, named, and padded where `na.exclude` dropped a row.
by_row <- function(fit, values) {
  if (is.matrix(values)) rownames(values) <- row_labels(fit) else names(values) <- row_labels(fit)
  naresid(fit$na.action, values)
}
