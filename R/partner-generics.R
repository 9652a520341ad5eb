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
#' @param effects For a [mixed model][ep_mixed], any of `"fixed"`, `"ran_pars"` (the sds and
#'   correlations) and `"ran_vals"` (the random effects). The columns are those of broom.mixed.
#' @param data The training data, to add columns to. By default, the model frame.
#' @param newdata New data to predict, in place of the training rows.
#' @param type.predict,se_fit,interval As `type`, `se.fit` and `interval` of [predict.ep_glm()].
#' @param type.residuals As `type` of [residuals.ep_glm()].
#' @param ... For `augment()`, passed to [predict.ep_glm()]. Otherwise it has no effect, and gets a
#'   warning.
#' @param scales For `"ran_pars"`, `"sdcor"` gives sds and correlations, and `"vcov"` variances and
#'   covariances. The second summarises a fixed set of draws.
#' @return
#' * `tidy()`: each coefficient's posterior mean (`estimate`) and sd (`std.error`). Those of sds and
#'   correlations are means too, where [VarCorr()][ep_glm-random] has medians.
#' * `glance()`: one row, with `nobs`, `log_evidence`, `elpd_loo`, `converged`, `sweeps`, and
#'   `logLik`, `AIC` and `BIC`.
#' * `augment()`: the data with `.fitted` and, for training rows, `.resid` and `.elpd_loo`.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' generics::tidy(fit, conf.int = TRUE)
#' generics::glance(fit)
#' generics::augment(fit, type.predict = "response")
#' @name ep_glm-tidiers
#' @exportS3Method generics::tidy
tidy.ep_glm <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE,
                        effects = "fixed", ..., scales = NULL) {
  warn_of_dots(...)
  check_flag(conf.int, "conf.int")
  check_flag(exponentiate, "exponentiate")
  check_level(conf.level, "conf.level")
  fit <- current_fit(x)
  check_argument(is.character(effects) && length(effects) > 0, effects, "effects", "text")
  effects <- unique(vapply(effects, choose_one, "", names(tidy_parts), "effects"))
  scale <- random_scale(scales, effects)
  if (length(positions_of(fit, "sd")) == 0 && "fixed" %in% effects) effects <- "fixed"
  if (!identical(effects, "fixed")) mixed_fit(fit, "Tidying random effects")
  out <- do.call(rbind, lapply(effects, function(effect) {
    part <- tidy_parts[[effect]](fit, conf.level, scale)
    numbers <- unname(part$table)
    if (exponentiate && effect != "ran_pars") numbers[, -2] <- exp(numbers[, -2])
    colnames(numbers) <- c("estimate", "std.error", "conf.low", "conf.high")
    data.frame(effect, part[c("group", "level", "term")], numbers)
  }))
  unwanted <- c(
    if (identical(effects, "fixed")) c("effect", "group"), if (!"ran_vals" %in% effects) "level",
    if (!conf.int) c("conf.low", "conf.high")
  )
  as_tidy(`rownames<-`(out[!names(out) %in% unwanted], NULL))
}

# broom.mixed takes a scale for each of the `effects`, and reads only that of "ran_pars".
random_scale <- function(scales, effects) {
  if (is.null(scales)) {
    return("sdcor")
  }
  ok <- "ran_pars" %in% effects && length(scales) %in% c(1, length(effects))
  if (!ok) {
    abort(
      "argument", "`scales` applies only where `effects` has \"ran_pars\". Give one scale, or ",
      "one for each of `effects`."
    )
  }
  own <- rep_len(scales, length(effects))[effects == "ran_pars"]
  choose_one(own, c("sdcor", "vcov"), "scales")
}

# Each gives list(group, level, term, table), the last as coefficient_table() does. The names are
# those of broom.mixed.
tidy_parts <- list(
  fixed = function(fit, level, scale) {
    cutpoints <- hyper_table(fit, level)[positions_of(fit, "cutpoint"), , drop = FALSE]
    table <- rbind(coefficient_table(fit, level, tabled_positions(fit)), cutpoints)
    list(group = NA_character_, level = NA_character_, term = rownames(table), table = table)
  },
  ran_pars = function(fit, level, scale) {
    rows <- (if (scale == "vcov") random_covariances else random_parameters)(fit, level)
    labels <- if (scale == "vcov") c("var__", "cov__") else c("sd__", "cor__")
    sds <- paste0(labels[1], ifelse(is.na(rows$var1), "Observation", rows$var1))
    plain <- ifelse(is.na(rows$var2), sds, paste0(labels[2], rows$var1, ".", rows$var2))
    list(
      group = rows$grp, level = NA_character_, table = as.matrix(rows[-(1:4)]),
      term = ifelse(is.na(rows$own), plain, rows$own)
    )
  },
  ran_vals = function(fit, level, scale) {
    rows <- as.data.frame(ranef(fit))
    ends <- rows$condval + rows$condsd %o% qnorm(c(1 - level, 1 + level) / 2)
    list(
      group = rows$grpvar, level = as.character(rows$grp), term = as.character(rows$term),
      table = cbind(rows$condval, rows$condsd, ends)
    )
  }
)

#' @rdname ep_glm-tidiers
#' @exportS3Method generics::glance
glance.ep_glm <- function(x, ...) {
  warn_of_dots(...)
  fit <- current_fit(x)
  check_whole(fit$rows, "`glance()`")
  likelihood <- if (has_rows(fit)) logLik(fit)
  of_likelihood <- function(measure) if (has_rows(fit)) measure(likelihood) else NA_real_
  as_tidy(data.frame(
    nobs = fit$rows$n, log_evidence = fit$evidence,
    elpd_loo = if (has_rows(fit)) sum(loo_scores(fit)$elpd) else NA_real_,
    converged = fit$converged, sweeps = fit$sweeps,
    lapply(list(logLik = as.double, AIC = AIC, BIC = BIC), of_likelihood)
  ))
}

#' @rdname ep_glm-tidiers
#' @exportS3Method generics::augment
augment.ep_glm <- function(x, data = NULL, newdata = NULL, type.predict = c("link", "response"),
                           type.residuals = c("deviance", "pearson", "response"), se_fit = FALSE,
                           interval = c("none", "credible", "prediction"), conf.level = 0.95, ...) {
  fit <- current_fit(x)
  if (is.null(newdata) && !is.null(list(...)[["re.form"]])) {
    warn("argument", "`.resid` and `.elpd_loo` include all random effects, whatever `re.form` is.")
  }
  # Training results come padded to all rows, and are cut back to those that `data` has.
  omitted <- fit$na.action
  if (!is.null(omitted)) class(fit$na.action) <- "exclude"
  predicted <- predict(fit, newdata, type.predict, se_fit, interval, conf.level, ...)
  value <- if (se_fit) predicted$fit else predicted
  added <- as.data.frame(value)
  ends <- identical(colnames(value), c("fit", "lwr", "upr"))
  names(added) <- paste0(".fitted", if (is.matrix(value)) "_", colnames(value))
  if (ends) names(added) <- c(".fitted", ".lower", ".upper")
  if (se_fit) added$.se.fit <- unname(predicted$se.fit)
  if (is.null(newdata)) {
    added$.resid <- unname(residuals(fit, type.residuals))
    added$.elpd_loo <- ep_loo(fit)$elpd
    data <- data %||% fit$model %||% data.frame(row.names = seq_len(nrow(added)))
    if (!is.null(omitted) && nrow(data) == row_count(fit)) added <- added[-omitted, ]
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
