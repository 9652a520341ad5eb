# Draws of the learned values, to go with draws of the coefficients.
#
# A component stands for the values around its node. So the components are put in the order of a
# value, each takes its share of that value's marginal law, and a draw is placed at random within
# its component's share. A value that all components have alike is then independent of them.

# A row for each of the `component`s, and a column for each entry of ep_hyper(). Cutpoints
# need the draws of the `intercept`.
learned_draws <- function(fit, component, intercept = NULL) {
  draws <- matrix(
    rep(fit$hyper, each = length(component)), length(component),
    dimnames = list(NULL, names(fit$hyper))
  )
  weight <- fit$posterior$weight
  nodes <- do.call(rbind, lapply(fit$posterior$components, node_values, fit))
  for (name in setdiff(names(fit$learned), fit$cutpoints)) {
    at <- signif(nodes[, name], 10)
    below <- vapply(at, function(value) sum(weight[at < value]), 0)
    share <- vapply(at, function(value) sum(weight[at == value]), 0)
    chance <- below[component] + share[component] * runif(length(component))
    table <- fit$learned[[name]]
    scores <- qnorm(pmin(pmax(chance, 1e-9), 1 - 1e-9))
    draws[, name] <- value_in(table, c(law_quantiles(table_law(table), scores)))
  }
  if (!is.null(fit$cutpoints)) draws[, fit$cutpoints] <- cutpoint_draws(fit, intercept, component)
  draws
}

node_values <- function(component, fit) {
  values <- fit$hyper
  parameter <- parameter_names(fit)
  if (is.numeric(component$parameter)) values[parameter] <- component$parameter
  random <- unlist(covariance_names(fit$random))
  values[random] <- as.double(unlist(Map(reported_covariance, component$random$roots, fit$random)))
  scales <- utils::head(setdiff(names(values), c(parameter, random)), length(component$scales) - 1)
  replace(values, scales, component$scales[seq_along(scales) + 1])
}

# The sds and correlations of a term, with its intercept at the covariates' origin.
reported_covariance <- function(root, term) {
  root[1, ] <- root[1, ] - term$centre %*% root
  covariance <- tcrossprod(root)
  sd <- sqrt(diag(covariance))
  c(sd, (covariance / pmax(tcrossprod(sd), 1e-300))[lower_pairs(length(sd))])
}
