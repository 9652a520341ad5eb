# The panels of plot() that check a fit.

plot_loo <- function(fit, level, style) {
  set_margins(style)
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
  y <- fit$rows$response$y[used]
  theta <- row_theta(fit)[used]
  if (binary) {
    weights <- row_weights(fit)[used]
    chance <- loo_moments(eta, traits$mean)$mean
    return(plot_calibration(chance, y * weights, theta * weights, level, style))
  }
  residual <- loo_residuals(traits, list(y = y, until = fit$rows$response$until[used]), eta, theta)
  predictor <- loo_moments(eta)$mean - unreported_mean(fit)
  open_panel(style,
    xlim = range(predictor, finite = TRUE), ylim = range(-2, 2, residual, finite = TRUE),
    xlab = "Leave-one-out linear predictor", ylab = "Pearson residual",
    main = paste0("Leave-one-out residuals", if (thinned) paste0(" (", big(most_points), " rows)"))
  )
  guide_line(h = 0)
  graphics::points(
    predictor, residual, pch = style$pch %||% if (length(y) > 500) "." else 1, col = style$col
  )
}

loo_residuals <- function(traits, response, eta, theta) {
  if (!is.null(traits$pearson)) {
    return(traits$pearson(response, loo_moments(eta)$mean, theta))
  }
  expected <- loo_moments(eta, traits$mean, function(mean, var) traits$sd(mean, var)^2)
  (response$y - expected$mean) / sqrt(traits$variance(expected$mean, theta) + expected$var)
}

plot_calibration <- function(chance, successes, trials, level, style) {
  bins <- min(10, max(2, floor(sqrt(length(chance) / 3))))
  bin <- ceiling(bins * rank(chance, ties.method = "first") / length(chance))
  totals <- rowsum(cbind(chance * trials, successes, trials), bin)
  predicted <- totals[, 1] / totals[, 3]
  # Jeffreys' intervals.
  end <- function(p) qbeta(p, totals[, 2] + 0.5, totals[, 3] - totals[, 2] + 0.5)
  limits <- range(predicted, end((1 - level) / 2), end((1 + level) / 2))
  open_panel(style,
    xlim = limits, ylim = limits, xlab = "Leave-one-out probability", ylab = "Observed proportion",
    main = "Calibration"
  )
  guide_line(0, 1)
  graphics::segments(predicted, end((1 - level) / 2), y1 = end((1 + level) / 2), col = style$col)
  graphics::points(predicted, totals[, 2] / totals[, 3], pch = style$pch %||% 19, col = style$col)
}

plot_trace <- function(fit, style) {
  gaps <- pmin(pmax(c(fit$trace, fit$gap), 1e-16), 1e16)
  sweeps <- seq_along(gaps) - 1
  set_margins(style)
  open_panel(style,
    xlim = range(sweeps), ylim = range(gaps, fit$control$tol), log = "y", xaxt = "n",
    xlab = "Sweeps done (dashed line: tol)", ylab = "Gap, in posterior sds",
    main = if (fit$converged) "Convergence" else "Not converged"
  )
  graphics::axis(1, unique(round(graphics::axTicks(1))))
  guide_line(h = fit$control$tol)
  graphics::lines(sweeps, gaps, type = "b", pch = style$pch %||% 20, col = style$col)
}
