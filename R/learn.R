# Prior scales and a family's parameter, by maximising the evidence over their logarithms.

longest_step <- 3

# One learned quantity.
#   power       its own fixed-point step is power * log(1 + gradient / (power * information))
#   escape      for a quantity that may run off to where it no longer matters (a scale to zero, a
#               size to infinity): the length of own step that shows it is on its way
#   negligible  the information at which such a quantity is left
search_entry <- function(start, lower, upper, power, escape = Inf, negligible = 0) {
  count <- length(start)
  list(
    start = log(start), lower = log(lower), upper = log(upper), power = rep(power, count),
    escape = rep(escape, count), negligible = rep(negligible, count)
  )
}

search_space <- function(model) {
  prior <- model$prior
  traits <- traits_of(model$family)
  space <- search_entry(numeric(), numeric(), numeric(), 0)
  if (!is.null(prior$labels)) {
    power <- as.vector(rowsum(column_power(model)[prior$group > 0], prior$group[prior$group > 0]))
    # At this scale a group's part of the linear predictor has a prior sd of one unit.
    unit <- prior$unit / sqrt(ifelse(power > 0, power, 1))
    widest <- traits$widest_scale
    space <- search_entry(unit, 1e-30 * unit, widest * unit, 0.5, escape = 0.01, negligible = 1e-8)
  }
  space$groups <- length(prior$labels)
  space$labels <- prior$labels
  space$extent <- if (space$groups > 0) scan_extent(model)
  if (!is.null(traits$parameter) && is.null(model$family$parameter)) {
    y <- model$summary$y
    entry <- traits$unknown(list(mean = y$mean, sd = weighted_sd(y, model$summary)))
    ends <- c("start", "lower", "upper")
    entry[ends] <- lapply(entry[ends], `-`, log(typical_factor(model$family, model$summary)))
    space[names(entry)] <- Map(c, space[names(entry)], entry)
    space$labels <- c(space$labels, traits$parameter)
  }
  space
}

# Returns the last run of EP and what `read()` gives after it, with the `values` it used, the
# learned values as reported (`hyper`) and the `trace` of the runs that led there.
learn_and_fit <- function(run, read, space, control) {
  if (length(space$start) == 0) {
    last <- run(numeric(), control$tol, final = TRUE)
    return(c(last, read(), list(values = numeric(), found = TRUE)))
  }
  trace <- numeric()
  latest <- NULL
  evaluate <- function(theta, tol, final = FALSE) {
    point <- run(exp(theta), tol, final)
    trace <<- c(trace, point$trace)
    latest <<- theta
    scales <- seq_len(space$groups) + 1
    learned <- seq_along(theta)
    point$gradient <- c(point$signal[scales] - point$freedom[scales], point$score)[learned]
    point$information <- pmax(c(2 * point$freedom[scales], point$information)[learned], 0)
    c(point, list(theta = theta, tol = tol))
  }
  settle <- function(peak) {
    last <- peak$point
    theta <- last$theta
    if (control$moments == "closed_form" || !identical(latest, theta) || last$tol > control$tol) {
      last <- evaluate(theta, control$tol, final = TRUE)
    }
    gone <- is.finite(space$escape) & peak$point$information <= 100 * space$negligible
    c(replace(last, "trace", list(trace)), read(), list(
      found = peak$found, values = exp(theta),
      hyper = setNames(ifelse(gone, ifelse(space$power > 0, 0, Inf), exp(theta)), space$labels),
      bounded = space$labels[!gone & (theta <= space$lower | theta >= space$upper)]
    ))
  }
  best <- climb(evaluate, space, control$tol)
  result <- settle(best)
  for (start in other_slopes(evaluate, best$point, space)) {
    peak <- within_precision(climb(evaluate, replace(space, "start", list(start)), control$tol))
    if (is_higher(peak, best)) {
      best <- peak
      result <- settle(best)
    }
  }
  result
}

# A quasi-Newton ascent. Far from the top, EP runs to a looser tolerance.
climb <- function(evaluate, space, tol, most_steps = 100) {
  enough <- max((30 * tol)^2 / 2, 1e-13)
  loosest <- max(tol, 0.03)
  point <- evaluate(space$start, loosest)
  memory <- list(pairs = list(), stretch = 1, returns = 0 * space$start)
  for (step in seq_len(most_steps)) {
    plan <- plan_step(point, space, memory)
    if (!plan$jumps && plan$gain < enough * if (length(memory$pairs) > 0) 1 else 1e-3) {
      if (point$tol <= tol) {
        return(list(point = point, found = TRUE))
      }
      point <- evaluate(point$theta, tol)
      next
    }
    next_tol <- min(max(min(sqrt(plan$gain), plan$gain) / 100, tol), loosest, point$tol)
    found <- line_search(evaluate, point, plan$step, space, next_tol)
    if (is.null(found)) {
      if (point$tol <= tol && length(memory$pairs) == 0) {
        return(list(point = point, found = plan$gain < 1e-3))
      }
      memory[c("pairs", "stretch")] <- list(list(), 1)
      point <- evaluate(point$theta, tol)
      next
    }
    memory <- remember(memory, point, found, plan)
    point <- found
  }
  list(point = point, found = plan$gain < 1e-3)
}

# Each quantity's fixed-point step, were the others to stay: see search_entry().
own_steps <- function(point, space) {
  information <- point$information
  ratio <- ifelse(information > 0, point$gradient / (space$power * information), 0)
  pmin(pmax(space$power * log1p(pmax(ratio, -1)), -longest_step), longest_step)
}

plan_step <- function(point, space, memory) {
  gradient <- point$gradient
  information <- point$information
  own <- own_steps(point, space)

  # Where a quantity hardly matters the evidence is flat, so it is moved in one jump: out to where
  # it is negligible, or back to where it matters.
  outward <- -sign(space$power)
  faint <- is.finite(space$escape) & information < 0.02
  leaving <- faint & own * outward >= space$escape
  returning <- faint & information > 0 & own * outward < -0.05 & memory$returns < 2
  parked <- faint & information <= 100 * space$negligible & !returning
  blocked <- (point$theta <= space$lower & gradient < 0) |
    (point$theta >= space$upper & gradient > 0)
  jumping <- (leaving | returning) & !parked & !blocked
  free <- !(jumping | parked | blocked)

  inverse_curvature <- ifelse(free & gradient != 0, own / gradient, 0)
  step <- quasi_newton(gradient * free, inverse_curvature * memory$stretch, memory$pairs, free)
  gain <- sum(step * gradient) / 2
  step <- step / max(1, abs(step) / longest_step)
  target <- ifelse(returning, 0.05, space$negligible)
  step[jumping] <- (outward * log(information / target) / 2)[jumping]
  list(step = step, gain = gain, jumps = any(jumping), free = free, returning = returning & jumping)
}

# The two-loop recursion of limited-memory BFGS, on the free coordinates.
quasi_newton <- function(gradient, inverse_curvature, pairs, free) {
  pairs <- lapply(pairs, function(pair) lapply(pair, `*`, free))
  pairs <- Filter(function(pair) sum(pair$moved * pair$fall) > 0, pairs)
  weights <- numeric(length(pairs))
  for (i in rev(seq_along(pairs))) {
    weights[i] <- sum(pairs[[i]]$moved * gradient) / sum(pairs[[i]]$moved * pairs[[i]]$fall)
    gradient <- gradient - weights[i] * pairs[[i]]$fall
  }
  step <- inverse_curvature * gradient
  for (i in seq_along(pairs)) {
    correction <- sum(pairs[[i]]$fall * step) / sum(pairs[[i]]$moved * pairs[[i]]$fall)
    step <- step + (weights[i] - correction) * pairs[[i]]$moved
  }
  step
}

line_search <- function(evaluate, point, step, space, tol) {
  noise <- 1e-10 + 1e-11 * abs(point$evidence) + 30 * point$tol^2
  for (fraction in 0.3^(0:4)) {
    theta <- pmin(pmax(point$theta + fraction * step, space$lower), space$upper)
    trial <- evaluate(theta, tol)
    if (isTRUE(trial$evidence >= point$evidence - noise) && !anyNA(trial$gradient)) {
      return(trial)
    }
  }
  NULL
}

# Curvature is kept only from short steps: over long ones the evidence is far from a parabola.
remember <- function(memory, before, after, plan) {
  moved <- (after$theta - before$theta) * plan$free
  fall <- before$gradient - after$gradient
  kept <- sum(moved * after$gradient) / sum(moved * before$gradient)
  local <- max(abs(moved)) < 1 && sum(moved * fall) > 0
  list(
    pairs = if (local) utils::tail(c(memory$pairs, list(list(moved = moved, fall = fall))), 10),
    stretch = if (!local && isTRUE(kept > 0.5)) min(3 * memory$stretch, 1e6) else 1,
    returns = memory$returns + plan$returning
  )
}
