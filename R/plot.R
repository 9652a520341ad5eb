#' Plot a fit
#'
#' * `"coefficients"`: posterior means with 50% and `level` intervals. A wide fit shows the slopes
#'   that are the most sds from zero. [Inclusion probabilities][ep_inclusion] stand at the right.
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
#' @param ... Graphical parameters, for [graphics::par()].
#' @return `x`, invisibly.
#' @examples
#' fit <- ep_glm(am ~ wt + qsec + drat, "logit", mtcars)
#' plot(fit)
#' plot(fit, "coefficients", level = 0.9)
#' @export
plot.ep_glm <- function(x, which = c("coefficients", "loo", "trace"), parm, max_rows = 20,
                        level = 0.95, ...) {
  fit <- current_fit(x)
  check_level(level)
  panels <- c("coefficients", "loo", "trace", "random")
  if (missing(which) && !is.null(fit$shards)) which <- which[-2]
  which <- vapply(if (is.numeric(which)) panels[which] else which, choose_one, "", panels, "which")
  positions <- coefficient_positions(fit, parm)
  if (missing(parm) && length(positions) > 1) positions <- setdiff(positions, fit$intercept)
  check_graphical(...)
  effects <- if ("random" %in% which) ranef(mixed_fit(fit, "The plot of random effects"))
  which <- which[which != "random"]
  if (length(which) > 0) plot_panels(fit, which, positions, max_rows, level, ...)
  if (!is.null(effects)) plot(effects, level = level, ...)
  invisible(x)
}

check_graphical <- function(...) {
  unknown <- setdiff(...names() %||% rep("", ...length()), names(graphics::par(no.readonly = TRUE)))
  if (length(unknown) > 0) abort("argument", list_names(unknown), " is not a graphical parameter.")
}

plot_panels <- function(fit, which, positions, max_rows, level, ...) {
  before <- graphics::par(
    c("mar", "mgp", "las", if (length(which) > 1) c("mfrow", "cex"), ...names())
  )
  on.exit(graphics::par(before))
  if (length(which) > 1) {
    graphics::layout(if (length(which) == 3) matrix(c(1, 1, 2, 3), 2) else t(seq_along(which)))
    graphics::par(cex = 0.8)
  }
  graphics::par(mgp = c(2.6, 0.7, 0), las = 0, ...)
  for (panel in which) {
    graphics::par(mar = c(4, 4, 2.5, 1))
    switch(panel,
      coefficients = plot_coefficients(fit, positions, max_rows, level),
      loo = plot_loo(fit_with_rows(fit, "The leave-one-out plot"), level),
      trace = plot_trace(fit)
    )
  }
}

plot_colour <- "#1B5E8C"

plot_title <- function(text) graphics::title(text, cex.main = 1)

plot_coefficients <- function(fit, positions, max_rows, level) {
  shown <- positions[strongest(fit$coefficients[positions], fit$sd[positions], max_rows)]
  outer <- coefficient_table(fit, level, shown)
  inner <- coefficient_table(fit, 0.5, shown)
  labels <- shorten(rownames(outer), 0.45 * graphics::par("fin")[1])
  margins <- graphics::par("mai")
  inclusion <- inclusion_of(fit)[shown]
  margins[2] <- max(graphics::strwidth(labels, "inches")) + 0.25
  if (!is.null(inclusion)) margins[4] <- graphics::strwidth("Inclusion", "inches") + 0.15
  graphics::par(mai = margins)
  at <- rev(seq_along(shown))
  graphics::plot(NULL,
    xlim = range(0, outer[, c("lower", "upper")]), ylim = c(0.5, length(at) + 0.5), yaxt = "n",
    xlab = paste0("50% and ", format(100 * level), "% intervals"), ylab = ""
  )
  graphics::axis(2, at, labels = FALSE)
  graphics::mtext(labels, 2, line = 0.8, at = at, las = 1, cex = graphics::par("cex"))
  graphics::abline(v = 0, col = "grey60", lty = 2)
  graphics::segments(outer[, "lower"], at, outer[, "upper"], at, col = plot_colour)
  graphics::segments(inner[, "lower"], at, inner[, "upper"], at, col = plot_colour, lwd = 3)
  graphics::points(outer[, "mean"], at, pch = 21, col = plot_colour, bg = "white")
  if (!is.null(inclusion)) {
    graphics::mtext(c("Inclusion", format_chance(inclusion)), 4,
      line = 0.4, at = c(graphics::par("usr")[4], at), las = 1, cex = graphics::par("cex")
    )
  }
  all <- length(shown) == length(positions)
  plot_title(
    if (all) "Coefficients" else paste("Strongest", length(shown), "of", big(length(positions)))
  )
}

# Cuts the middle out of labels, whose ends tend to tell them apart, until they fit.
shorten <- function(labels, inches) {
  vapply(labels, function(label) {
    short <- label
    keep <- min(nchar(label) %/% 2, 100)
    while (graphics::strwidth(short, "inches") > inches && keep > 2) {
      keep <- keep - 1
      short <- paste0(substr(label, 1, keep), "...", substring(label, nchar(label) - keep + 1))
    }
    short
  }, "")
}

plot_loo <- function(fit, level) {
  rows <- loo_rows(fit)
  used <- which(rows$copies > 0 & !is.na(rows$elpd))
  if (length(used) == 0) {
    return(graphics::plot.new())
  }
  traits <- family_traits(fit)
  binary <- traits$has_trials
  most_points <- 5000
  thinned <- !binary && length(used) > most_points
  if (thinned) used <- used[round(seq(1, length(used), length.out = most_points))]
  eta <- lapply(rows$eta, take_rows, used)
  expected <- loo_moments(eta, traits$mean, function(mean, var) traits$sd(mean, var)^2)
  mean <- expected$mean
  y <- fit$response$y[used]
  theta <- row_theta(fit)[used]
  if (binary) {
    return(
      plot_calibration(mean, y * row_weights(fit)[used], theta * row_weights(fit)[used], level)
    )
  }
  residual <- (y - mean) / sqrt(traits$variance(mean, theta) + expected$var)
  graphics::plot(loo_moments(eta)$mean, residual,
    ylim = range(-2, 2, residual, finite = TRUE), pch = if (length(y) > 500) "." else 1,
    col = plot_colour,
    xlab = "Leave-one-out linear predictor", ylab = "Pearson residual"
  )
  graphics::abline(h = 0, col = "grey60", lty = 2)
  plot_title(
    paste0("Leave-one-out residuals", if (thinned) paste0(" (", big(most_points), " rows)"))
  )
}

plot_calibration <- function(chance, successes, trials, level) {
  bins <- min(10, max(2, floor(sqrt(length(chance) / 3))))
  bin <- ceiling(bins * rank(chance, ties.method = "first") / length(chance))
  totals <- rowsum(cbind(chance * trials, successes, trials), bin)
  predicted <- totals[, 1] / totals[, 3]
  # Jeffreys' intervals.
  end <- function(p) qbeta(p, totals[, 2] + 0.5, totals[, 3] - totals[, 2] + 0.5)
  limits <- range(predicted, end((1 - level) / 2), end((1 + level) / 2))
  graphics::plot(predicted, totals[, 2] / totals[, 3],
    xlim = limits, ylim = limits, pch = 19, col = plot_colour,
    xlab = "Leave-one-out probability", ylab = "Observed proportion"
  )
  graphics::abline(0, 1, col = "grey60", lty = 2)
  graphics::segments(predicted, end((1 - level) / 2), y1 = end((1 + level) / 2), col = plot_colour)
  plot_title("Calibration")
}

plot_trace <- function(fit) {
  gaps <- pmin(pmax(c(fit$trace, fit$gap), 1e-16), 1e16)
  sweeps <- seq_along(gaps) - 1
  graphics::plot(sweeps, gaps,
    log = "y", type = "b", ylim = range(gaps, fit$control$tol), xaxt = "n", pch = 20,
    col = plot_colour,
    xlab = "Sweeps done (dashed line: tol)", ylab = "Gap, in posterior sds"
  )
  graphics::axis(1, unique(round(pretty(sweeps))))
  graphics::abline(h = fit$control$tol, col = "grey60", lty = 2)
  plot_title(if (fit$converged) "Convergence" else "Not converged")
}
