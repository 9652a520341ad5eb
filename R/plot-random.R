#' Caterpillar plots of random effects
#'
#' A panel for each effect of each grouping factor. Its levels are in the order of their posterior
#' means, each with a normal interval. `plot(fit, "random")` is the same as `plot(ranef(fit))`.
#' The effects of [`ar1()` and `ou()`][ep_structured] are drawn against time, with a band if there
#' is only one series.
#'
#' @param x What [ranef()] gives for a fit.
#' @param level The probability inside the intervals.
#' @param max_levels A factor of more levels shows this many, evenly spaced in that order.
#' @param ... Titles, limits and graphical parameters for each panel, as in [plot.ep_glm()].
#' @return `x`, invisibly.
#' @examples
#' fit <- ep_glm(weight ~ Time + (Time | Chick), "gaussian", ChickWeight)
#' plot(ranef(fit))
#' @export
plot.ep_ranef <- function(x, level = 0.95, max_levels = 200, ...) {
  check_level(level)
  check_count(max_levels, "max_levels")
  effects <- as.data.frame(x)
  sizes <- rep(vapply(x, nrow, 0L), lengths(x))
  panels <- split(effects, rep(seq_along(sizes), sizes))
  alongs <- rep(lapply(x, attr, "along"), lengths(x))
  on_page(t(seq_len(min(length(panels), 3))), as_style(...), function(style) {
    for (j in seq_along(panels)) {
      if (is.null(alongs[[j]])) {
        plot_caterpillar(panels[[j]], level, max_levels, style)
      } else {
        plot_series(panels[[j]], alongs[[j]], level, style)
      }
    }
  })
  invisible(x)
}

# `along` is as the kind of the term gives it.
plot_series <- function(effects, along, level, style) {
  half <- qnorm((1 + level) / 2) * (effects$condsd %||% 0)
  set_margins(style)
  plot_curves(
    along$x, effects$condval, effects$condval + cbind(-half, half), along$curve, style,
    xlab = along$name, ylab = "Effect", main = effects$grpvar[1]
  )
}

plot_caterpillar <- function(effects, level, most, style) {
  count <- nrow(effects)
  shown <- effects[order(effects$condval)[round(seq(1, count, length.out = min(count, most)))], ]
  half <- qnorm((1 + level) / 2) * (shown$condsd %||% 0)
  at <- seq_len(nrow(shown))
  set_margins(style, "")
  size <- min(1, graphics::par("pin")[2] / length(at) / graphics::par("csi"))
  labels <- if (size >= 0.6) shorten(as.character(shown$grp), 0.3 * graphics::par("fin")[1])
  set_margins(style, c("", labels))
  open_panel(style,
    xlim = range(0, shown$condval - half, shown$condval + half), ylim = c(0.5, length(at) + 0.5),
    xlab = paste0("Mean", if (any(half > 0)) paste0(" and ", format(100 * level), "% interval")),
    main = paste0(
      effects$term[1], " by ", effects$grpvar[1],
      if (count > most) paste0("\n(", big(most), " of ", big(count), " levels)")
    ),
    labelled = TRUE
  )
  if (!is.null(labels)) {
    graphics::mtext(labels, 2, line = 0.5, at = at, las = 1, cex = size * graphics::par("cex"))
  }
  guide_line(v = 0)
  colour <- if (is.null(labels)) "#A4BFD1" else style$col
  graphics::segments(shown$condval - half, at, shown$condval + half, at, col = colour)
  graphics::points(
    shown$condval, at, pch = style$pch %||% 20, cex = max(size, 0.4), col = style$col
  )
}
