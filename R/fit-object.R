# The fit as plain data, and what methods ask of it. R/fit-format.R says when it may change.

new_fit <- function(model, result, control) {
  design <- model$design
  prior <- model$prior
  response <- model$response
  family <- model$family
  if (!is.null(result$values$parameter)) family$parameter <- result$values$parameter
  owner <- list(
    x = design$x, intercept = design$intercept, add_ones = design$add_ones, control = control
  )
  owner$random <- design$random
  fit <- c(owner, list(
    format_version = format_version,
    converged = is_settled(result),
    sweeps = length(result$trace), gap = result$gap, trace = result$trace,
    algorithm = result$algorithm, evidence = result$evidence,
    hyper = result$hyper, learned = result$learned, bounded = result$bounded, family = family,
    prior = list(
      text = c(prior$text, "random effects" = prior$random$text), mean = prior$mean,
      sd = prior$sd * result$values$scales[prior$group + 1]
    ),
    posterior = new_posterior(result$components, result$weight, prior, owner, response$offset),
    blueprint = design$blueprint, n = model$summary$rows,
    copies = model$summary$weights[["copies"]],
    response = response, has_offset = !is.null(response$offset),
    shards = NULL, model = NULL, na.action = NULL
  ))
  fit$method <- result$method
  fit$held <- model$held
  fit <- with_coefficients(fit, design$names)
  class(fit) <- "ep_glm"
  fit
}

with_coefficients <- function(fit, names) {
  law <- coefficient_law(fit)
  fit$coefficients <- setNames(law_mean(law), names)
  fit$sd <- sqrt(law_var(law))
  fit
}

fit_with_rows <- function(fit, what, advice = NULL) {
  fit <- current_fit(fit)
  if (!is.null(fit$shards)) {
    abort("shards", what, " needs the training rows, which a fit of shards does not keep.", advice)
  }
  fit
}

fit_with_formula <- function(fit, what, advice = NULL) {
  fit <- current_fit(fit)
  if (fit$blueprint$kind != "formula") {
    abort("formula", what, " needs a fit from a formula, and this one is from a matrix.", advice)
  }
  if (!is.null(fit$blueprint$bundle)) {
    abort(
      "formula", what, " is not available when `.` stands for more than ", smallest_bundle,
      " columns.", advice %||% " Use `coef()`, `predict()` or `model.matrix()`."
    )
  }
  fit
}

family_traits <- function(fit) traits_of(fit$family)

# The names in ep_hyper() of what the family learned.
parameter_names <- function(fit) {
  intersect(fit$cutpoints %||% family_traits(fit)$parameter, names(fit$hyper))
}

learns_parameter <- function(fit) length(parameter_names(fit)) > 0

# The positions of the coefficients that a user sees.
reported_positions <- function(fit) {
  all <- seq_along(fit$coefficients)
  if (is.null(fit$cutpoints)) all else all[-fit$intercept]
}

# The names of ep_hyper(), where they stand beside those of the coefficients.
learned_labels <- function(fit) {
  utils::tail(make.unique(c(names(fit$coefficients), names(fit$hyper))), length(fit$hyper))
}

# A value for each training row, named, and padded where `na.exclude` dropped a row.
by_row <- function(fit, values) {
  if (is.matrix(values)) rownames(values) <- rownames(fit$x) else names(values) <- rownames(fit$x)
  naresid(fit$na.action, values)
}

row_weights <- function(fit) fit$response$weights %||% rep(1, nrow(fit$x))

# How many observations each training row holds.
row_copies <- function(fit, whole_rows = FALSE) {
  check_flag(whole_rows, "whole_rows")
  weights <- row_weights(fit)
  counted <- !whole_rows && counts_observations(weights)
  if (counted) pmax(weights, weights > 0) else as.double(weights > 0)
}

# The `theta` of R/family-base.R, for each training row.
row_theta <- function(fit, parameter = fit$family$parameter) {
  response <- fit$response
  theta <- response$trials %||% row_parameter(fit$family, response$precision, parameter)
  rep_len(theta %||% 1, nrow(fit$x))
}

coefficient_positions <- function(fit, parm) {
  reported <- reported_positions(fit)
  if (missing(parm) || is.null(parm)) {
    return(reported)
  }
  names <- names(fit$coefficients)[reported]
  positions <- if (is.character(parm)) {
    match(parm, names)
  } else if (is.logical(parm) && length(parm) == length(names)) {
    seq_along(names)[parm]
  } else if (is.numeric(parm) && length(parm) > 0 && all(-parm %in% seq_along(names))) {
    seq_along(names)[parm]
  } else if (is.numeric(parm)) {
    match(parm, seq_along(names))
  } else {
    NA
  }
  if (anyNA(positions)) {
    abort(
      "argument", "`parm` must give coefficients by name or position, but has ",
      describe(if (length(positions) == length(parm)) parm[is.na(positions)] else parm),
      ". The coefficients are ", list_names(names), "."
    )
  }
  reported[positions]
}
