#' Plot a fit
#'
#' By default, `plot()` shows the coefficients and two checks of the model on one page.
#'
#' | `which` | The panel shows |
#' | --- | --- |
#' | 1, `"coefficients"` | Posterior means, with 50% and `level` intervals |
#' | 2, `"loo"` | A calibration plot for a binomial fit, and `"residuals"` for any other |
#' | 3, `"trace"` | EP's distance from convergence at each sweep |
#' | 4, `"random"` | The [random effects][plot.ep_ranef], on a page of their own |
#' | 5, `"residuals"` | [Quantile residuals][ep_glm-methods] against the linear predictor |
#' | 6, `"qq"` | Those residuals against normal quantiles |
#' | 7, `"smooths"` | Each [smooth][ep_smooths] as a curve or a surface, on a page of their own |
#'
#' A coefficient is drawn as the effect of one sd of its predictor, or of the step between a binary
#' predictor's two values. The coefficients are chosen as in [summary.ep_glm()].
#'
#' The checks use leave-one-out predictions. If the model is right, the calibration and Q-Q plots
#' follow their diagonals, and the residuals have no trend, or a slightly falling one if there are
#' few rows for each coefficient. A steep Q-Q plot of counts means overdispersion, which
#' [ep_negbin()] allows for. Crosses are censored rows, and triangles are residuals beyond 6. A
#' quasi-likelihood has Pearson residuals.
#'
#' The trace rises at each new value of the hyperparameters, which is no sign of trouble.
#'
#' @param x A fit from [ep_glm()].
#' @param which The panels, by name or number. The default is 1, 2 and 5 for a binomial fit, 1 for a
#'   fit of shards or of the priors alone, and 1, 5 and 6 for any other.
#' @param parm The coefficients to show. By default the slopes. For `"smooths"` alone, the smooths.
#' @param max_rows The most coefficients to show.
#' @param level The probability inside the intervals.
#' @param ... `main`, `sub`, `xlab`, `ylab`, `xlim`, `ylim`, and parameters of [graphics::par()].
#'   With several panels, `main` heads the page, and the other five apply to the first.
#' @param standardize `FALSE` shows the coefficients in the data's own units.
#' @return `x`, invisibly.
#' @examples
#' fit <- ep_glm(breaks ~ wool + tension, "negbin", warpbreaks)
#' plot(fit)
#' plot(fit, "coefficients", level = 0.9, main = "Breaks in yarn")
#' @export
plot.ep_glm <- function(x, which = NULL, parm, max_rows = 20, level = 0.95, ...,
                        standardize = TRUE) {
  fit <- current_fit(x)
  check_level(level)
  check_flag(standardize, "standardize")
  which <- chosen_panels(fit, which)
  alone <- all(which == "smooths")
  smooths <- if ("smooths" %in% which) chosen_smooths(fit, if (alone && !missing(parm)) parm)
  positions <- tabled_positions(fit)
  if (!missing(parm) && !alone) positions <- coefficient_positions(fit, parm)
  if (missing(parm) && length(positions) > 1) positions <- setdiff(positions, intercept_of(fit))
  if (length(positions) == 0) which <- which[which != "coefficients"]
  style <- as_style(...)
  effects <- if ("random" %in% which) ranef(mixed_fit(fit, "The plot of random effects"))
  which <- which[!which %in% c("random", "smooths")]
  checks <- which[which %in% c("loo", "residuals", "qq")]
  loo <- if (length(checks) > 0) loo_rows(fit_with_rows(fit, "The leave-one-out plot"))
  if (length(predicted_rows(loo)) == 0) which <- setdiff(which, checks)
  residuals <- if (any(which %in% c("residuals", "qq"))) plotted_residuals(fit, loo)
  draw <- function(style) {
    for (panel in which) {
      switch(panel,
        coefficients = plot_coefficients(
          fit, positions, max_rows, level, if (standardize) typical_changes(fit), style
        ),
        loo = plot_calibration(fit, loo, level, style),
        trace = plot_trace(fit, style),
        residuals = plot_residuals(residuals, style),
        qq = plot_qq(residuals, style)
      )
      style$frame <- NULL
    }
  }
  if (length(which) > 0) on_page(panel_cells(length(which)), style, draw)
  if (!is.null(effects)) plot(effects, level = level, ...)
  if (!is.null(smooths)) plot_smooths(fit, smooths, level, style)
  invisible(x)
}

chosen_panels <- function(fit, which) {
  panels <- c("coefficients", "loo", "trace", "random", "residuals", "qq", "smooths")
  binomial <- family_traits(fit)$has_trials
  which <- which %||% c(1, if (has_rows(fit) && !is_prior_only(fit)) c(2, if (binomial) 5 else 6))
  which <- if (is.numeric(which)) panels[which] else which
  # Programs may abbreviate "random" so.
  which <- vapply(replace(which, which == "r", "random"), choose_one, "", panels, "which")
  if (binomial) which else replace(which, which == "loo", "residuals")
}

# Of three panels, the first takes the whole left half.
panel_cells <- function(count) {
  if (count <= 2) t(seq_len(count)) else matrix(c(if (count %% 2 == 1) 1, seq_len(count)), 2)
}
