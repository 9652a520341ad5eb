# The hyperparameters as they are reported, and their draws.
#
# A family's parameter that the core does not learn in the form in which it is reported has an entry
# here under its role, with
#   names(fit, names)      those that are reported, from the core's
#   report(fit, values)    list(values, tables), from the core's values and the posterior's tables
#   draws(fit, origin, unreported)   a named column for each, from a draw_origin() and the draws of
#                          the unreported coefficients
#   sampled(fit, parameter, unreported)   the same, from draws of the core's parameter
#   parameters(fit, own, unreported)   the reverse: a list of the family's parameter in each row of
#                          its `own` columns

hyper_reports <- list(dispersion = list(
  names = function(fit, names) names,
  report = function(fit, values) list(values = values, tables = fit$posterior$tables),
  draws = function(fit, origin, unreported) NULL,
  sampled = function(fit, parameter, unreported) NULL,
  parameters = function(fit, own, unreported) as.list(own)
))

hyper_report <- function(fit) hyper_reports[[family_traits(fit)$role]]

# Where draws from these `component`s come from: if there is a joint law, each has a `point` of it.
draw_origin <- function(fit, component) {
  node <- fit$posterior$joint$node
  point <- if (!is.null(node)) {
    counts <- tabulate(node)
    order(node)[cumsum(counts)[component] - floor(runif(length(component)) * counts[component])]
  }
  list(component = component, point = point)
}

# How far some `means`, which have a column for each component, lie from those at each point of the
# joint law. The result has a row for each point.
mean_shifts <- function(fit, means, points = TRUE) {
  joint <- fit$posterior$joint
  joint$offsets[points, , drop = FALSE] %*% t(means %*% joint$regressors)
}

# Gives `draws` of the coefficients at these `positions` their hyperparameters, and moves them to
# their points.
with_hyper_draws <- function(draws, fit, positions) {
  if (length(fit$hyper) == 0) {
    return(draws)
  }
  origin <- draw_origin(fit, draws$component)
  if (!is.null(origin$point) && !can_interpolate(fit)) {
    shifts <- mean_shifts(fit, coefficient_law(fit, positions)$mean, origin$point)
    draws <- revise(
      draws,
      values = shifted_draws(draws$values, shifts, fit_machine(fit)), point = origin$point,
      normal = if (!is.null(draws$normal)) draws$normal + shifts, shifts = shifts
    )
  }
  unreported <- draws$values[, match(unreported_positions(fit), positions)]
  revise(draws, hyper = hyper_draws(fit, origin, unreported))
}

# With an unknown for each row, the noise can all but vanish. The rows then fit only as closely as
# their node's dispersion says, and any move from the node would show in their likelihood.
can_interpolate <- function(fit) {
  unknowns <- coefficient_count(fit) + count_effects(ask_blocks(fit$blocks, "terms"))
  unknowns >= fit$rows$n && length(hyper_names(fit, "dispersion")) > 0
}

# A list of the family's parameter in each of the joint `draws`, which have these sums of their
# `unreported` coefficients.
drawn_parameters <- function(fit, draws, unreported) {
  if (!learns_parameter(fit)) {
    return(rep(list(fit$family$parameter), length(unreported)))
  }
  if (can_interpolate(fit)) {
    return(component_parameters(fit, draws$component))
  }
  own <- unname(draws$hyper[, positions_of(fit, family_roles), drop = FALSE])
  hyper_report(fit)$parameters(fit, own, unreported)
}

posterior_kinds$components$hyper_draws <- function(fit, origin, unreported) {
  joint <- fit$posterior$joint$values
  known <- cbind(
    joint[origin$point, intersect(colnames(joint), names(fit$hyper)), drop = FALSE],
    hyper_report(fit)$draws(fit, origin, unreported)
  )
  tables <- without(fit$posterior$tables, colnames(known))
  nodes <- if (length(tables) > 0) node_values(fit)
  cbind(known, do.call(cbind, Map(function(table, name) {
    ranked_draws(table, nodes[, name], fit$posterior$weight, origin)
  }, tables, names(tables))))
}

# Of one hyperparameter alone. A component stands for the values around its node. So the components
# are put in the order of their `nodes`, each takes its share of the `table`, and a draw is placed
# at random within its component's share. A value that all have alike is then independent of them.
ranked_draws <- function(table, nodes, weight, origin) {
  at <- signif(nodes, 10)
  below <- vapply(at, function(value) sum(weight[at < value]), 0)
  share <- vapply(at, function(value) sum(weight[at == value]), 0)
  chance <- below[origin$component] + share[origin$component] * runif(length(origin$component))
  scores <- qnorm(pmin(pmax(chance, 1e-9), 1 - 1e-9))
  value_in(table, c(law_quantiles(table_law(table), scores)))
}

# A row for each component, with its value of each hyperparameter. The scales that have labels are
# those of the last groups but for the blended, and any others of the first.
node_values <- function(fit) {
  prior <- core_prior(fit)
  labels <- prior$labels
  others <- setdiff(hyper_names(fit, c("scale", "count")), labels)
  dispersion <- hyper_names(fit, "dispersion")
  terms <- ask_blocks(fit$blocks, "terms")
  do.call(rbind, lapply(fit$posterior$components, function(component) {
    values <- fit$hyper
    if (is.numeric(component$parameter)) values[dispersion] <- component$parameter
    own <- effect_law(component)$values(component, terms)
    values[names(own)] <- as.double(own)
    scales <- utils::head(component$scales, length(component$scales) - NROW(prior$blends))[-1]
    first <- utils::head(others, length(scales) - length(labels))
    values[c(first, labels)] <- c(scales[seq_along(first)], utils::tail(scales, length(labels)))
    values
  }))
}

posterior_kinds$components$hyper_summaries <- function(fit, level) {
  lapply(fit$posterior$tables, function(bins) {
    moments <- weighted_moments(value_in(bins, bins[, 1]), bins[, 3])
    c(moments, value_in(bins, law_interval(table_law(bins), level)))
  })
}

# A row for each hyperparameter that has a table: its `kurtosis` and, if it is positive, the mean
# and sd of its logarithm.
hyper_shapes <- function(fit) {
  t(vapply(as.list(fit$posterior$tables), function(bins) {
    logs <- if (is_logged(bins)) weighted_moments(bins[, 1], bins[, 3]) else c(NA, NA)
    c(kurtosis(value_in(bins, bins[, 1]), bins[, 3]), logs)
  }, c(kurtosis = 0, log_mean = 0, log_sd = 0)))
}

integrated_names <- function(fit) names(fit$posterior$tables)
