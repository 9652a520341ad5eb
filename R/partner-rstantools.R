# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

#' Methods in the manner of rstanarm
#'
#' Methods for the generics of rstantools, and for `bayesplot::pp_check()`. Each call takes new,
#' independent draws.
#'
#' @param object A fit from [ep_glm()].
#' @param newdata,offset,trials,weights,re.form,allow.new.levels As in [predict.ep_glm()]. For
#'   `log_lik()`, `newdata` must hold the response, so the fit must be from a formula; each of its
#'   rows counts once.
#' @param ndraws,draws The number of draws, by either name.
#' @param transform Whether to apply the inverse link.
#' @param prob The probability inside the intervals.
#' @param pars Coefficients, by name or position. All by default.
#' @param plotfun A `ppc_` function of bayesplot, or its name with or without that prefix. The
#'   default is `"bars"` for a response of 0 and 1, and `"dens_overlay"` otherwise.
#' @param ... For `pp_check()`, passed to `plotfun`. Otherwise it must be empty.
#' @return
#' * `posterior_linpred()`, `posterior_epred()`, `posterior_predict()` and `log_lik()`: a matrix
#'   with a row for each draw and a column for each observation.
#' * `posterior_interval()`: as [confint.ep_glm()], and exact rather than from draws.
#' * `prior_summary()`: a list of the prior's description, and each coefficient's `mean` and `sd`.
#'   A default intercept prior is on the linear predictor at `centre`.
#' * `pp_check()`: a plot.
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' fit <- ep_glm(breaks ~ wool + tension, "negbin", warpbreaks)
#' dim(rstantools::posterior_predict(fit, ndraws = 100))
#' rstantools::posterior_interval(fit)
#' rstantools::prior_summary(fit)
#' @name ep_glm-rstantools
#' @exportS3Method rstantools::posterior_linpred
posterior_linpred.ep_glm <- function(object, transform = FALSE, newdata = NULL, draws = 4000,
                                     offset = NULL, ndraws = draws, re.form = NULL,
                                     allow.new.levels = FALSE, ...) {
  check_no_dots(...)
  check_flag(transform, "transform")
  fit <- current_fit(object)
  rows <- prediction_rows(fit, newdata, offset, NULL, term_choice(fit, re.form, allow.new.levels))
  eta <- linear_draws(fit, rows, ndraws)$values
  if (transform) eta[] <- family_traits(fit)$inverse(eta)
  t(rows$restore(t(eta)))
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::posterior_epred
posterior_epred.ep_glm <- function(object, newdata = NULL, draws = 4000, offset = NULL,
                                   ndraws = draws, re.form = NULL, allow.new.levels = FALSE, ...) {
  posterior_linpred.ep_glm(
    object, TRUE, newdata, draws, offset, ndraws, re.form, allow.new.levels, ...
  )
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::posterior_predict
posterior_predict.ep_glm <- function(object, newdata = NULL, draws = 4000, offset = NULL,
                                     trials = NULL, ndraws = draws, weights = NULL, re.form = NULL,
                                     allow.new.levels = FALSE, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  choice <- term_choice(fit, re.form, allow.new.levels)
  rows <- observation_rows(fit, newdata, offset, trials, weights, choice)
  t(rows$restore(t(response_draws(fit, rows, ndraws))))
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::log_lik
log_lik.ep_glm <- function(object, newdata = NULL, draws = 4000, offset = NULL, ndraws = draws,
                           trials = NULL, weights = NULL, re.form = NULL, allow.new.levels = FALSE,
                           ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  if (!is.null(newdata) && fit$blueprint$kind != "formula") {
    abort("newdata", "`log_lik()` takes `newdata` only for a fit from a formula.")
  }
  if (!is.null(trials) && (is.null(newdata) || is_two_columns(fit))) {
    abort("argument", "`trials` is only for the proportions in `newdata`. These rows have theirs.")
  }
  choice <- term_choice(fit, re.form, allow.new.levels)
  rows <- observation_rows(fit, newdata, offset, trials, weights, choice)
  response <- if (rows$training) fit$response else new_response(fit, newdata, rows)
  draws <- linear_draws(fit, rows, ndraws)
  theta <- rep_len(response$trials %||% rows$theta[, draws$component], length(draws$values))
  density <- t(draws$values)
  density[] <- family_traits(fit)$log_density(rep(response$y, ndraws), density, theta)
  if (!is.null(response$weights)) {
    density <- density * response$weights
    density[response$weights == 0, ] <- 0
  }
  # The training rows that were dropped have no likelihood.
  t(if (rows$training) `rownames<-`(density, rownames(fit$x)) else rows$restore(density))
}

new_response <- function(fit, newdata, rows) {
  terms <- fit$blueprint$terms
  data <- order_matrices(as_new_frame(newdata), fit$blueprint)
  check_has_columns(intersect(all.vars(terms[[2]]), fit$blueprint$row_variables), names(data))
  y <- take_rows(eval(terms[[2]], data, environment(terms)), rows$complete)
  if (!is.null(fit$response$levels)) y <- with_levels(y, fit$response$levels, deparse1(terms[[2]]))
  if (!is.null(rows$trials) || (has_trials(fit$response) && !is_two_columns(fit))) {
    check_argument(is.numeric(y), y, deparse1(terms[[2]]), "proportions", "response")
    return(proportion_response(as.double(y), rows$theta[, 1], NULL))
  }
  as_response(y, fit$family, NULL, NULL, sum(rows$complete))
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::posterior_interval
posterior_interval.ep_glm <- function(object, prob = 0.9, pars = NULL, ...) {
  check_level(prob, "prob")
  bounds <- confint(object, pars, prob, ...)
  `colnames<-`(bounds, sub(" ", "", colnames(bounds)))
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::prior_summary
prior_summary.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  values <- list(mean = fit$prior$mean, sd = fit$prior$sd, centre = posterior_centre(fit))
  structure(
    c(
      list(description = fit$prior$text), lapply(values, setNames, names(fit$coefficients)),
      list(mixture = has_mixture(fit))
    ),
    class = "ep_prior_summary"
  )
}

#' @export
print.ep_prior_summary <- function(x, ...) {
  cat(paste0("Prior of the ", names(x$description), ": ", x$description), sep = "\n")
  print(utils::head(cbind(mean = x$mean, sd = x$sd), 20), digits = 3)
  if (length(x$sd) > 20) cat("... and", big(length(x$sd) - 20), "more\n")
  if (isTRUE(x$mixture)) cat("Where the prior is not normal, `sd` is its scale.\n")
  invisible(x)
}

#' @rdname ep_glm-rstantools
#' @exportS3Method bayesplot::pp_check
pp_check.ep_glm <- function(object, plotfun = NULL, ndraws = 50, ...) {
  fit <- fit_with_rows(object, "`pp_check()`")
  used <- row_weights(fit) > 0
  y <- fit$response$y[used]
  plotfun <- plotfun %||% if (all(y %in% 0:1)) "bars" else "dens_overlay"
  if (!is.function(plotfun)) {
    name <- choose_one(
      paste0("ppc_", sub("^ppc_", "", plotfun)), bayesplot::available_ppc(), "plotfun"
    )
    plotfun <- getExportedValue("bayesplot", name)
  }
  draws <- response_draws(fit, observation_rows(fit, NULL), ndraws)
  plotfun(y, draws[, used, drop = FALSE], ...)
}

# nolint end
