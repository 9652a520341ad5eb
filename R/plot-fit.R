#' Plot a fit
#'
#' * `"coefficients"`: the effect of a typical change in each predictor, on the scale of the link,
#'   as a posterior mean with 50% and `level` intervals. The change is one sd of the model matrix's
#'   column or, for a binary one such as a factor's level, the step between its two values. A wide
#'   fit shows the slopes that are the most posterior sds from zero.
#'   [Inclusion probabilities][ep_inclusion] stand at the right.
#' * `"loo"`: for a binomial family, observed against leave-one-out probabilities, in bins with
#'   `level` intervals. Otherwise, leave-one-out Pearson residuals against the predictions.
#' * `"trace"`: the distance from a fixed point that each sweep met. When something is learned, it
#'   rises again at each step of the search.
#' * `"random"`: [caterpillar plots][plot.ep_ranef] of a mixed model, on a page of their own.
#'
#' @param x A fit from [ep_glm()].
#' @param which The panels, by name or number. By default the first three, on one page.
#' @param parm The coefficients to show. By default the slopes.
#' @param max_rows The most coefficients to show.
#' @param level The probability inside the intervals.
#' @param ... `main`, `sub`, `xlab`, `ylab`, `xlim`, `ylim`, `col`, `pch`, and other parameters of
#'   [graphics::par()]. With several panels, `main` heads the page, and the other titles and the
#'   limits are those of the first.
#' @param standardize `FALSE` shows the coefficients in the data's own units.
#' @return `x`, invisibly.
#' @examples
#' fit <- ep_glm(am ~ wt + qsec + drat, "logit", mtcars)
#' plot(fit)
#' plot(fit, "coefficients", level = 0.9, main = "Manual gears", xlim = c(-8, 8))
#' @export
plot.ep_glm <- function(x, which = c("coefficients", "loo", "trace"), parm, max_rows = 20,
                        level = 0.95, ..., standardize = TRUE) {
  fit <- current_fit(x)
  check_level(level)
  check_flag(standardize, "standardize")
  panels <- c("coefficients", "loo", "trace", "random")
  if (missing(which) && !has_rows(fit)) which <- which[-2]
  which <- vapply(if (is.numeric(which)) panels[which] else which, choose_one, "", panels, "which")
  positions <- coefficient_positions(fit, parm)
  if (missing(parm) && length(positions) > 1) positions <- setdiff(positions, intercept_of(fit))
  if (length(positions) == 0) which <- which[which != "coefficients"]
  style <- as_style(...)
  effects <- if ("random" %in% which) ranef(mixed_fit(fit, "The plot of random effects"))
  which <- which[which != "random"]
  draw <- function(style) {
    for (panel in which) {
      switch(panel,
        coefficients = plot_coefficients(
          fit, positions, max_rows, level, if (standardize) typical_changes(fit), style
        ),
        loo = plot_loo(fit_with_rows(fit, "The leave-one-out plot"), level, style),
        trace = plot_trace(fit, style)
      )
      style$frame <- NULL
    }
  }
  cells <- if (length(which) == 3) matrix(c(1, 1, 2, 3), 2) else t(seq_along(which))
  if (length(which) > 0) on_page(cells, style, draw)
  if (!is.null(effects)) plot(effects, level = level, ...)
  invisible(x)
}
