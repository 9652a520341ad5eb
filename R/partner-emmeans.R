# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

# See ?`epreg-partners`.

#' @exportS3Method emmeans::recover_data
recover_data.ep_glm <- function(object, data = NULL, ...) {
  fit <- fit_with_formula(object, "emmeans")
  terms <- delete.response(blueprint_of(fit)$terms)
  # It looks for the variables in the formula itself.
  smoothed <- attr(terms, "basis_variables")
  if (!is.null(smoothed)) {
    terms <- delete.response(terms(add_terms(formula(terms(fit)), unname(smoothed))))
  }
  constants <- setdiff(all.vars(terms), blueprint_of(fit)$row_variables)
  arguments <- list(...)
  arguments$params <- union(constants, arguments$params %||% "pi")
  if (is.null(data)) {
    advice <- " Pass a sample of them as `data`."
    data <- training_data(blueprint_of(fit_with_rows(fit, "emmeans", advice)))
    data[["(offset)"]] <- fit$model[["(offset)"]]
    arguments[c("frame", "pwts")] <- list(fit$model, prior_weights(fit))
  }
  call <- fit$call
  # emmeans would take Surv() or factor() for a transformation of the response.
  numbers <- attr(blueprint_of(fit)$terms, "dataClasses")[[1]] %in% c("numeric", "nmatrix.1")
  if (!numbers) call$formula[[2]] <- quote(response)
  do.call(emmeans::recover_data, c(list(call, terms, NULL, data = data), arguments), quote = TRUE)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.ep_glm <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  fit <- fit_with_formula(object, "emmeans")
  x <- as.matrix(replay_formula(blueprint_of(fit), grid, has_offset = TRUE)$x)
  x <- x[, reported_positions(fit), drop = FALSE]
  basis <- emmeans_bases[[family_traits(fit)$role]](fit, x, ...)
  if (!is.null(vcov.)) {
    basis$V <- if (is.function(vcov.)) vcov.(fit) else vcov.
    check_argument(
      identical(dim(basis$V), rep(length(basis$bhat), 2)), basis$V, "vcov.",
      "a covariance matrix of the coefficients and any cutpoints, or a function that gives one"
    )
  }
  basis$V <- as.matrix(basis$V)
  c(basis, list(nbasis = matrix(NA), dffun = function(k, dfargs) Inf, dfargs = list()))
}

# emmeans passes on all of its own arguments too.
plain_basis <- function(fit, x, ..., mode = NULL) {
  check_argument(is.null(mode), mode, "mode", "left out, unless the response is ordinal")
  misc <- if (!family_traits(fit)$additive) emmeans::.std.link.labels(family(fit), list())
  list(X = x, bhat = unname(coef(fit)), V = vcov(fit), misc = as.list(misc))
}

# By the role of the family's parameter.
emmeans_bases <- list(dispersion = plain_basis)

# nolint end
