# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# See ?`epreg-partners`.

#' @exportS3Method emmeans::recover_data
recover_data.ep_glm <- function(object, data = NULL, ...) {
  fit <- fit_with_formula(object, "emmeans")
  terms <- delete.response(fit$blueprint$terms)
  constants <- setdiff(all.vars(terms), fit$blueprint$row_variables)
  arguments <- list(...)
  arguments$params <- union(constants, arguments$params %||% "pi")
  if (is.null(data)) {
    data <- training_data(fit_with_rows(fit, "emmeans", " Pass a sample of them as `data`."))
    data[["(offset)"]] <- fit$model[["(offset)"]]
    arguments[c("frame", "pwts")] <- list(fit$model, prior_weights(fit))
  }
  do.call(
    emmeans::recover_data, c(list(fit$call, terms, NULL, data = data), arguments),
    quote = TRUE
  )
}

#' @exportS3Method emmeans::emm_basis
emm_basis.ep_glm <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  fit <- fit_with_formula(object, "emmeans")
  covariance <- if (is.function(vcov.)) vcov.(fit) else vcov. %||% vcov(fit)
  check_argument(
    identical(dim(covariance), rep(length(coef(fit)), 2)), covariance, "vcov.",
    "a covariance matrix of the coefficients, or a function that gives one"
  )
  # An ordinal fit's means are those of its latent response.
  additive <- family_traits(fit)$additive || family_traits(fit)$ordered
  x <- as.matrix(replay_formula(fit$blueprint, grid, has_offset = TRUE)$x)
  list(
    X = x[, reported_positions(fit), drop = FALSE], bhat = unname(coef(fit)),
    nbasis = matrix(NA), V = as.matrix(covariance),
    dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = if (additive) list() else emmeans::.std.link.labels(family(fit), list())
  )
}

# nolint end
