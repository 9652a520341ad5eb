# Integrates over the hyperparameters for a method whose result depends on where it started, so that
# no search may return to a point. The scales walk together through bins, from wide to narrow, and
# each bin is a node that keeps its own state. Within a node, the scales' ratios and a family's
# parameter take their own steps, and are integrated by Laplace's method.
#
# A `stepper` has start(theta) and step(state, theta). A state has an `outcome`, a `gap`, and how
# `visible` its scales are to the data.

walk_width <- 1

# Returns list(nodes, weight, log_mass, tables, settled, gap, trace).
walk_hyperparameters <- function(stepper, hyperparameters, first, control) {
  tol <- min(50 * control$tol, max(control$tol, 0.01))
  trace <- numeric()
  step <- function(node) {
    node <- step_node(node, stepper, hyperparameters, control)
    trace <<- c(trace, node$gap)
    if (!is.null(stepper$progress)) stepper$progress(length(trace), node$gap)
    node
  }
  # Roughly at a new place, from the state of `node`. A bin that was left while its evidence still
  # rose would seem to have no weight, and never take another step.
  visit <- function(node, by, width = walk_width) {
    node[c("theta", "width", "steps", "last")] <- list(
      node$theta + by * is_group_scale(hyperparameters), width, 0, FALSE
    )
    repeat {
      before <- node$height
      node <- step(node)
      near <- node$gap < max(0.5, tol)
      node$rising <- !near && node$steps > 1 && node$height > before + 0.5
      if (near || node$steps >= min(if (!node$rising) 10, control$max_sweeps)) break
    }
    node
  }
  start <- list(theta = hyperparameters$start, state = stepper$start(hyperparameters$start))
  nodes <- list(visit(start, log(first)))
  if (any(is_group_scale(hyperparameters))) {
    nodes <- walk_bins(nodes, visit, hyperparameters)
    for (round in 1:3) nodes <- split_bins(nodes, visit, hyperparameters)
  }
  repeat {
    weight <- node_weights(nodes, hyperparameters)
    gaps <- sqrt(weight) * vapply(nodes, `[[`, 0, "gap")
    worst <- which.max(gaps)
    if (gaps[worst] < tol || nodes[[worst]]$steps >= 2 * control$max_sweeps) break
    nodes[[worst]] <- step(nodes[[worst]])
  }
  gap <- max(gaps, vapply(nodes, function(node) node$gap * node$rising, 0))
  log_mass <- log_sum_exp(vapply(nodes, node_log_mass, 0, hyperparameters))
  tables <- lapply(seq_along(hyperparameters$name), walk_table, nodes, weight, hyperparameters)
  kept <- weight >= least_node_weight
  list(
    nodes = nodes[kept], weight = weight[kept] / sum(weight[kept]), log_mass = log_mass,
    tables = setNames(tables, hyperparameters$name), settled = gap < tol, gap = gap, trace = trace
  )
}

least_node_weight <- 2e-3

# Goes down until the mass has fallen away or the scales no longer matter, and up for as long as
# the widest node has any.
walk_bins <- function(nodes, visit, hyperparameters) {
  fall <- function(node) {
    max(vapply(nodes, node_log_mass, 0, hyperparameters)) - node_log_mass(node, hyperparameters)
  }
  repeat {
    node <- nodes[[length(nodes)]]
    if (node$state$visible < 1) nodes[[length(nodes)]]$last <- TRUE
    if (node$state$visible < 1 || fall(node) > 8 || length(nodes) == 30) break
    nodes <- c(nodes, list(visit(node, -walk_width)))
  }
  is_scale <- is_group_scale(hyperparameters)
  has_room <- function(node) all((node$theta + walk_width < hyperparameters$upper)[is_scale])
  while (fall(nodes[[1]]) < 3 && has_room(nodes[[1]])) {
    nodes <- c(list(visit(nodes[[1]], walk_width)), nodes)
  }
  nodes
}

# Where the peak is too sharp for its bins, those that hold the mass are cut in three. A normal
# density's second difference is (width / sd)^2.
split_bins <- function(nodes, visit, hyperparameters) {
  weight <- node_weights(nodes, hyperparameters)
  width <- vapply(nodes, `[[`, 0, "width")
  top <- which.max(weight)
  beside <- pmin(pmax(top + c(-1, 1), 1), length(nodes))
  density <- vapply(nodes, node_log_mass, 0, hyperparameters) - log(width)
  if (sum(density[top] - density[beside]) < 5 || (nodes[[top]]$last && weight[top] > 0.9)) {
    return(nodes)
  }
  cut <- weight > 0.05 & width >= width[top] & !vapply(nodes, `[[`, NA, "last")
  do.call(c, Map(function(node, cut) {
    if (!cut) {
      return(list(node))
    }
    node$width <- node$width / 3
    list(visit(node, node$width, node$width), node, visit(node, -node$width, node$width))
  }, nodes, cut))
}

# Moves the hyperparameters by the steps that were planned, takes a step there, and plans the next.
# The scales take Newton's step, within a fixed sum of their logarithms.
step_node <- function(node, stepper, hyperparameters, control) {
  theta <- within_bounds(hyperparameters, node$theta + node$move %||% 0)
  state <- stepper$step(node$state, theta)
  if (!is.finite(state$outcome$evidence + state$gap)) refuse_precision("its numbers overflowed")
  is_scale <- is_group_scale(hyperparameters)
  integrated <- is_scale | control$hyper == "integrate"
  prior <- lapply(log_priors(hyperparameters, t(theta)), `[`, integrated)
  point <- cpp_blocks_slopes(hyperparameters$blocks, theta, state$outcome)
  for (name in c("gradient", "information")) {
    point[[name]][integrated] <- point[[name]][integrated] + prior[[name]]
  }
  point$information <- point$information + 1
  move <- cpp_blocks_steps(hyperparameters$blocks, point$gradient, point$information)
  var <- 1 / point$information
  move[is_scale] <- (move - var * sum(move[is_scale]) / sum(var[is_scale]))[is_scale]
  move <- within_bounds(hyperparameters, theta + move / max(1, abs(move))) - theta
  node[c("theta", "move", "state", "var", "steps", "gap", "height")] <- list(
    theta, move, state, var, node$steps + 1, max(state$gap, abs(move) / sqrt(var)),
    state$outcome$evidence + sum(prior$height) + sum(log(2 * pi * var[integrated])) / 2
  )
  node
}

# The `last` bin reaches down to zero, where each scale's prior is flat.
node_log_mass <- function(node, hyperparameters) {
  is_scale <- is_group_scale(hyperparameters)
  count <- sum(is_scale)
  if (count == 0) {
    return(node$height)
  }
  span <- if (node$last) count * node$width / 2 else log(count * node$width)
  node$height + span - log(2 * pi * sum(node$var[is_scale])) / 2
}

node_weights <- function(nodes, hyperparameters) {
  log_mass <- vapply(nodes, node_log_mass, 0, hyperparameters)
  exp(log_mass - log_sum_exp(log_mass))
}

walk_table <- function(j, nodes, weight, hyperparameters) {
  is_scale <- is_group_scale(hyperparameters)
  do.call(rbind, Map(function(node, weight) {
    var <- node$var[j]
    if (is_scale[j]) var <- max(var - var^2 / sum(node$var[is_scale]), 0) + node$width^2 / 12
    edges <- if (is_scale[j] && node$last && sum(is_scale) == 1) {
      node$width / 2 + pnorm(table_scores, log.p = TRUE)
    } else {
      sqrt(var) * table_scores
    }
    table <- score_table(node$theta[j] + edges)
    table[, 3] <- weight * table[, 3]
    if (weight > 1e-6) table
  }, nodes, weight))
}

# The joint law of those hyperparameters that are reported in sums, or NULL. Within a node they are
# normal and independent. The multiples of powers of e fill a cube evenly.
walk_joint <- function(walked, hyperparameters) {
  own <- which(hyperparameters$summed)
  if (length(own) == 0) {
    return(NULL)
  }
  node <- rep(seq_along(walked$nodes), round(2000 * walked$weight))
  at_points <- function(name) do.call(rbind, lapply(walked$nodes, `[[`, name))[node, own]
  scores <- qnorm((seq_along(node) %o% exp(own / (max(own) + 1))) %% 1)
  chosen <- lapply(hyperparameters[c("name", "scale")], `[`, own)
  new_joint(chosen, at_points("theta") + sqrt(at_points("var")) * scores, node)
}
