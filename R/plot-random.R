#' Caterpillar plots of random effects
#'
#' A panel for each effect of each grouping factor. Its levels are in the order of their posterior
#' means, each with a normal interval. `plot(fit, "random")` is the same as `plot(ranef(fit))`.
#'
#' @param x What [ranef()] gives for a fit.
#' @param level The probability inside the intervals.
#' @param max_levels A factor of more levels shows this many, evenly spaced in that order.
#' @param ... Graphical parameters, for [graphics::par()].
#' @return `x`, invisibly.
#' @examples
#' fit <- ep_glm(weight ~ Time + (Time | Chick), "gaussian", ChickWeight)
#' plot(ranef(fit))
#' @export
plot.ep_ranef <- function(x, level = 0.95, max_levels = 200, ...) {
  check_level(level)
  check_count(max_levels, "max_levels")
  check_graphical(...)
  effects <- as.data.frame(x)
  sizes <- rep(vapply(x, nrow, 0L), lengths(x))
  panels <- split(effects, rep(seq_along(sizes), sizes))
  changed <- c("mar", "mgp", "las", if (length(panels) > 1) c("mfrow", "cex"), ...names())
  before <- graphics::par(changed)
  on.exit(graphics::par(before))
  if (length(panels) > 1) graphics::par(mfrow = c(1, min(length(panels), 3)), cex = 0.8)
  graphics::par(mgp = c(2.6, 0.7, 0), las = 0, ...)
  for (panel in panels) plot_caterpillar(panel, level, max_levels)
  invisible(x)
}

plot_caterpillar <- function(effects, level, most) {
  count <- nrow(effects)
  shown <- effects[order(effects$condval)[round(seq(1, count, length.out = min(count, most)))], ]
  half <- qnorm((1 + level) / 2) * (shown$condsd %||% 0)
  at <- seq_len(nrow(shown))
  graphics::par(mar = c(4, 1, 2.5, 1))
  size <- min(1, graphics::par("pin")[2] / length(at) / graphics::par("csi"))
  labels <- if (size >= 0.6) shorten(as.character(shown$grp), 0.3 * graphics::par("fin")[1])
  margins <- graphics::par("mai")
  margins[2] <- max(graphics::strwidth(c("", labels), "inches")) + 0.25
  graphics::par(mai = margins)
  graphics::plot(NULL,
    xlim = range(0, shown$condval - half, shown$condval + half), ylim = c(0.5, length(at) + 0.5),
    yaxt = "n", ylab = "",
    xlab = paste0("Mean", if (any(half > 0)) paste0(" and ", format(100 * level), "% interval"))
  )
  if (!is.null(labels)) {
    graphics::mtext(labels, 2, line = 0.5, at = at, las = 1, cex = size * graphics::par("cex"))
  }
  graphics::abline(v = 0, col = "grey60", lty = 2)
  colour <- if (is.null(labels)) "#A4BFD1" else plot_colour
  graphics::segments(shown$condval - half, at, shown$condval + half, at, col = colour)
  graphics::points(shown$condval, at, pch = 20, cex = max(size, 0.4), col = plot_colour)
  plot_title(paste0(
    effects$term[1], " by ", effects$grpvar[1],
    if (count > most) paste0("\n(", big(most), " of ", big(count), " levels)")
  ))
}
