# The fit as plain data. Releases must keep reading what is stored here: any change but an optional
# field needs a new format version, a migration in current_fit(), and a new fixture in the tests.

format_version <- 1L

new_fit <- function(model, result, control) {
  design <- model$design
  prior <- model$prior
  response <- model$response
  family <- model$family
  sd <- prior$sd * result$values$scales[prior$group + 1]
  if (!is.null(result$values$parameter)) family$parameter <- result$values$parameter
  node <- result$components[[1]]
  posterior <- node$posterior[!names(node$posterior) %in% c("var", "rounding")]
  posterior$centre <- prior$centre
  posterior$head <- if (is.null(posterior$solver)) seq_along(sd) else node$head
  rows <- node$sites
  unexposed <- which(response$offset == -Inf)
  if (length(unexposed) > 0) rows$mean[unexposed] <- rows$cavity_mean[unexposed] <- -Inf

  fit <- list(
    format_version = format_version,
    converged = result$converged && result$found,
    sweeps = length(result$trace), gap = result$gap, trace = result$trace,
    algorithm = result$algorithm, control = control, evidence = result$evidence,
    hyper = result$hyper, bounded = result$bounded,
    family = family, prior = list(text = prior$text, mean = prior$mean, sd = sd),
    posterior = posterior, intercept = design$intercept, add_ones = design$add_ones,
    blueprint = design$blueprint, n = model$summary$rows,
    copies = model$summary$weights[["copies"]],
    x = design$x, response = response, has_offset = !is.null(response$offset), rows = rows,
    shards = NULL, model = NULL, na.action = NULL
  )
  mean <- posterior$mean
  var <- node$posterior$var
  if (is_centred(fit)) {
    mean[fit$intercept] <- mean[fit$intercept] - sum(prior$centre * mean)
    var[fit$intercept] <- coefficient_covariance(fit, fit$intercept)
  }
  fit$coefficients <- setNames(mean, design$names)
  fit$sd <- sqrt(var)
  class(fit) <- "ep_glm"
  fit
}

# Every method reads a fit through this.
current_fit <- function(fit, name = "fit") {
  check_argument(inherits(fit, "ep_glm"), fit, name, "a fit from `ep_glm()`")
  if (!identical(fit$format_version, format_version)) {
    abort(
      "format", "This fit has format version ", describe(fit$format_version), ", and this epreg ",
      "reads version ", format_version, ". Install a newer epreg."
    )
  }
  if (isS4(fit$x)) check_installed("Matrix", "use a fit of sparse data")
  fit
}

fit_with_rows <- function(fit, what, advice = NULL) {
  fit <- current_fit(fit)
  if (!is.null(fit$shards)) {
    abort("shards", what, " needs the training rows, which a fit of shards does not keep.", advice)
  }
  fit
}

fit_with_formula <- function(fit, what) {
  fit <- current_fit(fit)
  if (fit$blueprint$kind != "formula") {
    abort("formula", what, " needs a fit from a formula, and this one is from a matrix.")
  }
  if (!is.null(fit$blueprint$bundle)) {
    abort(
      "formula", what, " is not available when `.` stands for more than ", smallest_bundle,
      " columns. Use `coef()`, `predict()` or `model.matrix()`."
    )
  }
  fit
}

family_traits <- function(fit) traits_of(fit$family)

# A value for each training row, named, and padded where `na.exclude` dropped a row.
by_row <- function(fit, values) {
  if (is.matrix(values)) rownames(values) <- rownames(fit$x) else names(values) <- rownames(fit$x)
  naresid(fit$na.action, values)
}

row_weights <- function(fit) fit$response$weights %||% rep(1, nrow(fit$x))

# The `theta` of the family table, for each training row.
row_theta <- function(fit) {
  response <- fit$response
  rep_len(response$trials %||% row_parameter(fit$family, response$precision) %||% 1, nrow(fit$x))
}
