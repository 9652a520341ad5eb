# The rules for one and for two unknowns. Loose runs of EP tabulate the posterior along a line, and
# the nodes are those of the Gauss rule for that table. Few are needed, however skewed it is.

line_rule <- function(survey, peaks) {
  line <- profile_line(survey, peaks[[1]]$theta, 1, peak_places(peaks, 1), first_width(peaks, 1))
  if (is.null(line)) {
    return(NULL)
  }
  rule <- rule_of_table(line$table, survey, 1)
  ready <- length(rule$at) == 1 && !is.null(survey$at_peak)
  list(
    nodes = if (ready) list(survey$at_peak) else lapply(rule$at, survey$visit),
    weight = rule$weight, log_mass = line$log_mass, tables = list(line$table),
    complete = line$complete
  )
}

# The second unknown is integrated along a line at each value of the first.
plane_rule <- function(survey, peaks) {
  lines <- list()
  line_at <- function(first) {
    # Rounding must not decide between two lines that are equally near.
    near <- lines[which.min(abs(vapply(lines, `[[`, 0, "first") - first + 1e-9))]
    seeds <- c(vapply(near, `[[`, 0, "peak"), if (length(near) == 0 || length(peaks) > 1) {
      peak_places(peaks, 2)
    })
    width <- if (length(near) > 0) near[[1]]$width else first_width(peaks, 2)
    line <- profile_line(survey, c(first, NA), 2, seeds, width)
    if (!is.null(line)) lines[[length(lines) + 1]] <<- c(line, list(first = first))
    line
  }
  outer <- profile_of(
    function(first) {
      line <- line_at(first)
      if (is.null(line)) c(NA, NA) else c(line$log_mass, mean_gradient(line, 1))
    },
    survey$unknowns, 1, peak_places(peaks, 1), first_width(peaks, 1)
  )
  if (is.null(outer)) {
    return(NULL)
  }
  across <- rule_of_table(outer$table, survey, 1)
  nodes <- list()
  weight <- numeric()
  complete <- outer$complete
  for (k in seq_along(across$at)) {
    line <- line_at(across$at[k])
    if (is.null(line)) {
      return(NULL)
    }
    along <- rule_of_table(line$table, survey, 2, across$weight[k])
    nodes <- c(nodes, lapply(along$at, function(second) survey$visit(c(across$at[k], second))))
    weight <- c(weight, across$weight[k] * along$weight)
    complete <- complete && (line$complete || across$weight[k] < 0.01)
  }
  list(
    nodes = nodes, weight = weight, log_mass = outer$log_mass, complete = complete,
    tables = list(outer$table, pooled_table(lines, outer$table))
  )
}

peak_places <- function(peaks, j) vapply(peaks, function(peak) peak$theta[j], 0)

first_width <- function(peaks, j) min(1 / sqrt(peaks[[1]]$information[j]), 0.8)

# `evaluate` gives a log density of unknown j and its slope. Returns NULL if it never does.
profile_of <- function(evaluate, unknowns, j, seeds, width) {
  found <- cpp_profile(evaluate, seeds, width, longest_step, profile_ends(unknowns, j))
  if (length(found$table) > 0) found
}

# The posterior along unknown j, with the others as in `theta`.
profile_line <- function(survey, theta, j, seeds, width) {
  points <- list()
  found <- profile_of(function(value) {
    point <- survey$look(replace(theta, j, value))
    if (is.null(point)) {
      return(c(NA, NA))
    }
    points[[length(points) + 1]] <<- c(value, point$gradient)
    c(point$height, point$gradient[j])
  }, survey$unknowns, j, seeds, width)
  if (!is.null(found)) {
    density <- found$table[, 3] / found$table[, 2]
    c(found, list(
      points = do.call(rbind, points), peak = found$table[which.max(density), 1],
      width = min(0.4 / max(density), 0.8)
    ))
  }
}

# The mean over a line of the gradient in unknown j.
mean_gradient <- function(line, j) {
  points <- line$points
  sum(line$table[, 3] * spline(points[, 1], points[, j + 1], xout = line$table[, 1])$y)
}

# The marginal of the second unknown. Its quantiles along the lines are interpolated to each cell of
# the `outer` table.
pooled_table <- function(lines, outer) {
  first <- vapply(lines, `[[`, 0, "first")
  edges <- vapply(lines, function(line) {
    law_quantiles(table_law(line$table), table_scores)
  }, table_scores)
  # Column k has the weight of line k in each cell.
  basis <- apply(diag(length(first)), 2, function(unit) {
    approx(first, unit, outer[, 1], rule = 2, ties = mean)$y
  })
  edges <- tcrossprod(edges, basis)
  mass <- diff(pnorm(table_scores)) %o% outer[, 3]
  # The density steps up at the start of each cell, and down at its end.
  starts <- edges[-nrow(edges), ]
  width <- pmax(diff(edges), 1e-9)
  places <- c(starts, starts + width)
  order <- order(places)
  density <- pmax(cumsum(c(mass / width, -mass / width)[order]), 0)
  below <- c(0, cumsum(density[-length(density)] * diff(places[order])))
  wanted <- pnorm(table_scores) * max(below)
  score_table(approx(below, places[order], wanted, ties = "ordered")$y)
}

# Returns list(at, weight) for unknown j, whose `share` of the posterior this table has.
#
# The rule is Gauss's in log(spread + a fifth of its typical value): the posterior is smooth in
# that, whereas in the log alone the nodes would crowd into the long tail where the spread no longer
# matters.
rule_of_table <- function(table, survey, j, share = 1) {
  unknowns <- survey$unknowns
  mass <- table[, 3]
  spread <- log_spread(unknowns, table[, 1], j)
  middle <- sum(mass * spread) - log(5)
  soft <- softplus(spread - middle)
  least <- min(unknowns$nodes[j], if (share < 1 || survey$costly) 3)
  count <- max(node_count(sway(unknowns, table, j), share, survey$costly), least)
  rule <- gauss_nodes(soft, mass, count)
  spread <- middle + rule$at + log(-expm1(-rule$at))
  list(at = unknowns$unit[j] + spread / unknowns$exponent[j], weight = rule$weight)
}

softplus <- function(x) pmax.int(x, 0) + log1p(exp(-abs(x)))

# Enough for an error of about 0.01 sd in an interval's end.
node_count <- function(sway, share, costly) {
  count <- c(1, 2, 3, 5, 7, 9, 12)[findInterval(sway, c(0, 0.03, 0.06, 0.12, 0.25, 0.45, 0.8))]
  min(count, if (costly) 5, if (share < 0.002) 2, if (share < 0.02) 4, if (share < 1) 9)
}

# The Gauss rule of a discrete law, by the Lanczos recurrence.
gauss_nodes <- function(x, mass, count) {
  mean <- sum(mass * x)
  sd <- sqrt(sum(mass * (x - mean)^2))
  if (count == 1 || !(sd > 0)) {
    return(list(at = mean, weight = 1))
  }
  x <- (x - mean) / sd
  jacobi <- matrix(0, count + 1, count)
  current <- sqrt(mass)
  before <- 0
  for (k in seq_len(count)) {
    jacobi[k, k] <- sum(x * current^2)
    following <- (x - jacobi[k, k]) * current - before
    jacobi[k + 1, k] <- sqrt(sum(following^2))
    before <- jacobi[k + 1, k] * current
    current <- following / jacobi[k + 1, k]
  }
  found <- eigen(jacobi[-(count + 1), ], symmetric = TRUE)
  at <- pmin.int(pmax.int(found$values, min(x)), max(x))
  list(at = mean + sd * rev(at), weight = rev(found$vectors[1, ]^2))
}
