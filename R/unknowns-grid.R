# The rule for two unknowns, from lines like that of src/learn/line_rule.h.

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
    survey, 1, peak_places(peaks, 1), first_width(peaks, 1)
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
profile_of <- function(evaluate, survey, j, seeds, width) {
  found <- cpp_survey_profile(survey$handle, j, evaluate, seeds, width)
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
  }, survey, j, seeds, width)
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
rule_of_table <- function(table, survey, j, share = 1) {
  most <- min(12, if (survey$costly) 5, if (share < 0.002) 2, if (share < 0.02) 4, if (share < 1) 9)
  cpp_survey_nodes(survey$handle, j, table, most, if (share < 1 || survey$costly) 3 else 12)
}
