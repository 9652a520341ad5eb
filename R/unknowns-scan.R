# The evidence can have several peaks in a scale. From the peak that a climb found, this walks each
# scale through its range in long steps, and reports the slopes that may lead to a higher one.

scan_step <- log(5)
scan_tol <- 0.03

# What limits a walk: the columns of each group, the rows, and the most that any fit can gain. A
# `costly` model gets fewer nodes.
scan_extent <- function(model) {
  discrete <- traits_of(model$family)$discrete
  sizes <- as.double(c(model$summary$rows, length(model$prior$group)))
  costly <- prod(sizes, min(sizes)) > 2e8 || (!is.null(model$design$random) && sizes[1] > 2e4)
  list(
    columns = tabulate(model$prior$group), rows = sizes[1], costly = costly,
    most_gain = function(evidence) if (discrete) -evidence else 5 * model$summary$mass
  )
}

# Returns up to three points to climb from, the most promising first. A peak counts if it may come
# within `margin` of the top.
other_slopes <- function(evaluate, top, unknowns, extent, margin = 0) {
  if (all(unknowns$group <= 0) || !top$outcome$converged) {
    return(list())
  }
  # A group of one column has one peak, but several may have to move together.
  groups <- which(top$freedom > 0)
  sets <- unique(c(as.list(groups[extent$columns[unknowns$group[groups]] > 1]), list(groups)))
  found <- list()
  for (direction in c(-1, 1)) {
    for (set in sets[lengths(sets) > 0]) {
      found <- c(found, list(walk_scales(evaluate, top, unknowns, extent, set, direction)))
    }
  }
  promise <- vapply(found, `[[`, 0, "promise")
  chosen <- utils::head(order(-promise), min(3, sum(promise > top$height - margin)))
  lapply(found[chosen], `[[`, "theta")
}

# Moves a `set` of scales together. Returns the point from which the evidence may rise the
# highest, and that `promise`.
walk_scales <- function(evaluate, top, unknowns, extent, set, direction) {
  best <- list(promise = -Inf)
  point <- top
  while (!walk_is_over(point, top, unknowns, extent, set, direction)) {
    theta <- point$theta
    before <- point$height
    # A scale that has run to zero comes back to where it begins to matter.
    back <- if (direction > 0) log(0.05 / pmax(point$freedom[set], 1e-300)) / 2 else 0
    theta[set] <- theta[set] + direction * pmax(back, scan_step)
    point <- within_precision(at_scales(evaluate, theta, unknowns))
    if (!isTRUE(point$outcome$converged) || anyNA(point$gradient)) break
    onward <- direction * sum(point$gradient[set])
    others <- sum((point$gradient * own_steps(point, unknowns))[-set])
    promise <- point$height + abs(onward) * scan_step + others
    # A peak lies ahead if the evidence is rising, or just behind if it has risen.
    rises <- onward > 0 || point$height > before + 1e-3
    if (rises && promise > best$promise) best <- list(promise = promise, theta = point$theta)
  }
  best
}

# EP at these scales, with a dispersion and any random terms brought near their best by their own
# steps.
at_scales <- function(evaluate, theta, unknowns) {
  others <- unknowns$group <= 0
  for (round in 1:8) {
    point <- evaluate(within_bounds(unknowns, theta), scan_tol)
    step <- others * own_steps(point, unknowns)
    if (!isTRUE(sum(step * point$gradient) > 0.1)) break
    theta <- point$theta + step
  }
  point
}

# The evidence is a fit, which grows with a scale, less a penalty, which grows by the `freedom` for
# each unit of its logarithm. Downwards, only that penalty can be won back. Upwards, the fit stops
# growing once every column or every row is free.
walk_is_over <- function(point, top, unknowns, extent, set, direction) {
  freedom <- sum(point$freedom[set])
  fall <- top$height - point$height
  if (direction < 0) {
    return(freedom < 0.05 || fall > 10 * freedom || all(point$theta[set] <= unknowns$lower[set]))
  }
  furthest <- pmin(unknowns$upper, unknowns$start + log(1e5))
  freedom > sum(extent$columns[unknowns$group[set]]) - 0.5 ||
    sum(point$outcome$freedom) > extent$rows - 0.5 ||
    fall > extent$most_gain(top$outcome$evidence) || all((point$theta >= furthest)[set])
}

# Far from a peak the engine may lose its digits, which says nothing against the fit in hand.
within_precision <- function(expr) tryCatch(expr, "epreg::PrecisionLoss" = function(error) NULL)

is_peak <- function(peak) {
  !is.null(peak) && peak$found && peak$point$outcome$converged && is.finite(peak$point$height)
}
