# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

#' Tidy a fit
#'
#' Methods for the generics that broom uses. They return tibbles where that package is installed.
#'
#' @param x A fit from [ep_glm()].
#' @param conf.int,conf.level Whether to add credible intervals, and their level.
#' @param exponentiate Whether to exponentiate estimates and intervals. `std.error` stays on the
#'   scale of the link.
#' @param data The training data, to add columns to. By default, the model frame.
#' @param newdata New data to predict, in place of the training rows.
#' @param type.predict,se_fit,interval As `type`, `se.fit` and `interval` of [predict.ep_glm()].
#' @param type.residuals As `type` of [residuals.ep_glm()].
#' @param ... For `augment()`, passed to [predict.ep_glm()]. Otherwise unused.
#' @return
#' * `tidy()`: each coefficient's posterior mean (`estimate`) and sd (`std.error`).
#' * `glance()`: one row, with `nobs`, `log_evidence`, `elpd_loo`, `converged` and `sweeps`.
#' * `augment()`: the data with `.fitted` and, for training rows, `.resid` and `.elpd_loo`.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' generics::tidy(fit, conf.int = TRUE)
#' generics::glance(fit)
#' generics::augment(fit, type.predict = "response")
#' @name ep_glm-tidiers
#' @exportS3Method generics::tidy
tidy.ep_glm <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  check_flag(conf.int, "conf.int")
  check_flag(exponentiate, "exponentiate")
  table <- coefficient_table(current_fit(x), conf.level)
  report <- function(column) unname(if (exponentiate) exp(table[, column]) else table[, column])
  out <- data.frame(
    term = rownames(table), estimate = report("mean"), std.error = unname(table[, "sd"])
  )
  if (conf.int) out[c("conf.low", "conf.high")] <- list(report("lower"), report("upper"))
  as_tidy(out)
}

#' @rdname ep_glm-tidiers
#' @exportS3Method generics::glance
glance.ep_glm <- function(x, ...) {
  fit <- current_fit(x)
  as_tidy(data.frame(
    nobs = fit$n, log_evidence = fit$evidence,
    elpd_loo = if (is.null(fit$shards)) sum(loo_rows(fit)$elpd) else NA_real_,
    converged = fit$converged, sweeps = fit$sweeps
  ))
}

#' @rdname ep_glm-tidiers
#' @exportS3Method generics::augment
augment.ep_glm <- function(x, data = NULL, newdata = NULL, type.predict = c("link", "response"),
                           type.residuals = c("deviance", "pearson", "response"), se_fit = FALSE,
                           interval = c("none", "credible", "prediction"), conf.level = 0.95, ...) {
  fit <- current_fit(x)
  # Training results come padded to all rows, and are cut back to those that `data` has.
  omitted <- fit$na.action
  if (!is.null(omitted)) class(fit$na.action) <- "exclude"
  predicted <- predict(fit, newdata, type.predict, se_fit, interval, conf.level, ...)
  value <- as.matrix(if (se_fit) predicted$fit else predicted)
  added <- setNames(as.data.frame(value), c(".fitted", ".lower", ".upper")[seq_len(ncol(value))])
  if (se_fit) added$.se.fit <- unname(predicted$se.fit)
  if (is.null(newdata)) {
    added$.resid <- unname(residuals(fit, type.residuals))
    added$.elpd_loo <- ep_loo(fit)$elpd
    data <- data %||% fit$model %||% data.frame(row.names = seq_len(nrow(added)))
    if (!is.null(omitted) && nrow(data) == nrow(fit$x)) added <- added[-omitted, ]
  }
  out <- as.data.frame(newdata %||% data)
  if (nrow(out) != nrow(added)) {
    abort(
      "argument", "`data` has ", count_of(nrow(out), "row"), " but the fit has ", big(nrow(added)),
      "."
    )
  }
  attr(out, "terms") <- NULL
  out[names(added)] <- added
  as_tidy(out)
}

as_tidy <- function(table) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

# nolint end
