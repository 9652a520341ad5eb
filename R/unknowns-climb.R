# The climb to a peak of the unknowns' `height`. It knows each one's own fixed-point step and runs
# EP loosely while far from the top, which saves about two fifths of nlminb()'s sweeps.

longest_step <- 3

# A quasi-Newton ascent. Returns list(point, found).
climb <- function(evaluate, unknowns, tol, start = unknowns$start, most_steps = 100) {
  enough <- max((30 * tol)^2 / 2, 1e-13)
  loosest <- max(tol, 0.03)
  point <- evaluate(start, loosest)
  memory <- list(pairs = list(), stretch = 1, returns = 0 * start)
  for (step in seq_len(most_steps)) {
    plan <- plan_step(point, unknowns, memory)
    if (!plan$jumps && plan$gain < enough * if (length(memory$pairs) > 0) 1 else 1e-3) {
      if (point$tol <= tol) {
        return(list(point = point, found = TRUE))
      }
      point <- evaluate(point$theta, tol)
      next
    }
    next_tol <- min(max(min(sqrt(plan$gain), plan$gain) / 100, tol), loosest, point$tol)
    found <- line_search(evaluate, point, plan$step, unknowns, next_tol)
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

# Each quantity's fixed-point step, were the others to stay: see new_unknowns().
own_steps <- function(point, unknowns) {
  information <- point$information
  ratio <- ifelse(information > 0, point$gradient / (unknowns$power * information), 0)
  pmin(pmax(unknowns$power * log1p(pmax(ratio, -1)), -longest_step), longest_step)
}

# The free unknowns take the step H g, where H is the BFGS update of the inverse curvatures that
# their own steps imply. Its expected `gain` is g' H g / 2. A jump relies on the information of a
# faint unknown going with the square of its value, or of the inverse.
plan_step <- function(point, unknowns, memory) {
  gradient <- point$gradient
  information <- point$information
  own <- own_steps(point, unknowns)

  # Where a quantity hardly matters the evidence is flat, so it is moved in one jump: out to where
  # it is negligible, or back to where it matters.
  outward <- -sign(unknowns$power)
  faint <- is.finite(unknowns$escape) & information < 0.02
  leaving <- faint & own * outward >= unknowns$escape
  returning <- faint & information > 0 & own * outward < -0.05 & memory$returns < 2
  parked <- faint & information <= 100 * unknowns$negligible & !returning
  blocked <- (point$theta <= unknowns$lower & gradient < 0) |
    (point$theta >= unknowns$upper & gradient > 0)
  jumping <- (leaving | returning) & !parked & !blocked
  free <- !(jumping | parked | blocked)

  inverse_curvature <- ifelse(free & gradient != 0, own / gradient, 0)
  step <- quasi_newton(gradient * free, inverse_curvature * memory$stretch, memory$pairs, free)
  gain <- sum(step * gradient) / 2
  step <- step / max(1, abs(step) / longest_step)
  target <- ifelse(returning, 0.05, unknowns$negligible)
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

# An outcome has a `slack` if its evidence and its gradient agree only roughly. The gradient leads.
line_search <- function(evaluate, point, step, unknowns, tol) {
  noise <- 1e-10 + 1e-11 * abs(point$height) + 30 * point$tol^2 + (point$outcome$slack %||% 0)
  for (fraction in 0.3^(0:4)) {
    theta <- within_bounds(unknowns, point$theta + fraction * step)
    trial <- evaluate(theta, tol)
    if (isTRUE(trial$height >= point$height - noise) && !anyNA(trial$gradient)) {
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
