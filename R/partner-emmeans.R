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
  call <- fit$call
  # emmeans would take Surv() or factor() for a transformation of the response.
  numbers <- attr(fit$blueprint$terms, "dataClasses")[[1]] %in% c("numeric", "nmatrix.1")
  if (!numbers) call$formula[[2]] <- quote(response)
  do.call(emmeans::recover_data, c(list(call, terms, NULL, data = data), arguments), quote = TRUE)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.ep_glm <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  fit <- fit_with_formula(object, "emmeans")
  x <- as.matrix(replay_formula(fit$blueprint, grid, has_offset = TRUE)$x)
  x <- x[, reported_positions(fit), drop = FALSE]
  basis <- (if (family_traits(fit)$ordered) ordinal_basis else plain_basis)(fit, x, ...)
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

# The modes are those that emmeans has for MASS::polr().
ordinal_basis <- function(fit, x, ..., mode = "latent", rescale = c(0, 1)) {
  modes <- c("latent", "linear.predictor", "cum.prob", "exc.prob", "prob", "mean.class")
  mode <- choose_one(mode, modes, "mode")
  joint <- joint_with_cutpoints(fit)
  count <- length(fit$cutpoints)
  if (mode == "latent") {
    # The latent response has its origin at the mean of the cutpoints.
    return(list(
      X = rescale[2] * cbind(x, matrix(-1 / count, nrow(x), count)), V = joint$covariance,
      bhat = joint$mean - rep(0:1, c(ncol(x), count)) * rescale[1] / rescale[2],
      misc = list(offset.mult = rescale[2])
    ))
  }
  misc <- list(
    ylevs = list(cut = fit$cutpoints), tran = family_traits(fit)$link, inv.lbl = "cumprob",
    offset.mult = -1, respName = c(all.vars(fit$blueprint$terms[[2]]), "class")[1]
  )
  if (mode != "linear.predictor") misc[c("mode", "postGridHook")] <- list(mode, ".clm.postGrid")
  cut <- rep(seq_len(count), each = nrow(x))
  list(
    X = cbind(-x[rep(seq_len(nrow(x)), count), , drop = FALSE], diag(count)[cut, , drop = FALSE]),
    bhat = joint$mean, V = joint$covariance, misc = misc
  )
}

# nolint end
