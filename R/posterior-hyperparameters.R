# The hyperparameters as they are reported, and their draws.
#
# A family's parameter that the core does not learn in the form in which it is reported has an entry
# here under its role, with
#   report(fit, values)    list(values, tables), from the core's values and the posterior's tables
#   draws(fit, unreported, component)   a named column for each, from draws of the unreported
#                          coefficients and their components

hyper_reports <- list(dispersion = list(
  report = function(fit, values) list(values = values, tables = fit$posterior$tables),
  draws = function(fit, unreported, component) NULL
))

hyper_report <- function(fit) hyper_reports[[family_traits(fit)$role]]

# A row for each of the `component`s, and a column for each entry of ep_hyper().
#
# A component stands for the values around its node. So the components are put in the order of a
# value, each takes its share of that value's marginal law, and a draw is placed at random within
# its component's share. A value that all components have alike is then independent of them.
hyper_draws <- function(fit, component, unreported = NULL) {
  draws <- matrix(
    rep(fit$hyper, each = length(component)), length(component),
    dimnames = list(NULL, names(fit$hyper))
  )
  own <- hyper_report(fit)$draws(fit, unreported, component)
  if (!is.null(own)) draws[, colnames(own)] <- own
  weight <- fit$posterior$weight
  tables <- without(fit$posterior$tables, colnames(own))
  nodes <- do.call(rbind, lapply(fit$posterior$components, node_values, fit))
  for (name in names(tables)) {
    at <- signif(nodes[, name], 10)
    below <- vapply(at, function(value) sum(weight[at < value]), 0)
    share <- vapply(at, function(value) sum(weight[at == value]), 0)
    chance <- below[component] + share[component] * runif(length(component))
    scores <- qnorm(pmin(pmax(chance, 1e-9), 1 - 1e-9))
    draws[, name] <- value_in(tables[[name]], c(law_quantiles(table_law(tables[[name]]), scores)))
  }
  draws
}

node_values <- function(component, fit) {
  values <- fit$hyper
  if (is.numeric(component$parameter)) values[hyper_names(fit, "dispersion")] <- component$parameter
  own <- effect_law(component)$values(component, ask_blocks(fit$blocks, "terms"))
  if (!is.null(own)) values[names(own)] <- own
  scales <- utils::head(positions_of(fit, c("scale", "count")), length(component$scales) - 1)
  replace(values, scales, component$scales[seq_along(scales) + 1])
}

# The mean, sd and interval of each value that a fit learned.
hyper_table <- function(fit, level) {
  table <- c(fit$hyper, rep(NA_real_, 3 * length(fit$hyper)))
  dim(table) <- c(length(fit$hyper), 4)
  dimnames(table) <- list(names(fit$hyper), c("mean", "sd", "lower", "upper"))
  for (name in names(fit$posterior$tables)) {
    cells <- fit$posterior$tables[[name]]
    values <- value_in(cells, cells[, 1])
    # The square of a size can overflow.
    unit <- max(abs(fit$hyper[[name]]), !is_logged(cells))
    mean <- sum(cells[, 3] * values / unit)
    moments <- unit * c(mean, sqrt(sum(cells[, 3] * (values / unit - mean)^2)))
    table[name, ] <- c(moments, value_in(cells, law_interval(table_law(cells), level)))
  }
  table
}

integrated_names <- function(fit) names(fit$posterior$tables)
