# A scale mixture by a site for each coefficient: see src/sparsity/coefficient_sites.h. The prior's
# own hyperparameters are summed out there, so only the others have nodes.

core_methods$coefficientwise <- new_core_method(
  function(...) coefficientwise_nodes(...),
  stands_in = TRUE
)

coefficientwise_nodes <- function(session, hyperparameters) {
  model <- session$model
  mixture <- model$prior$mixture
  cpp_coefficient_sites_open(
    session$handle, engine_mixture(model$prior), c(1, mixture$start), model$start_effects
  )
  # A search gives up sooner where another method is at hand.
  patience <- if (can_use_single_effects(model)) 1 else 3
  nodes <- tryCatch(
    find_nodes(session, hyperparameters, coefficientwise_component, patience),
    "epreg::Unsettled" = function(error) unsettled_nodes(session, hyperparameters)
  )
  with_bin_tables(nodes, mixture, session$control)
}

# That of a core_prior(), as src/sparsity/scale_mixture.h takes it.
engine_mixture <- function(prior) {
  mixture <- prior$mixture
  log_base <- matrix(mixture$log_base, ncol(mixture$weights), length(mixture$var))
  groups <- lapply(seq_along(mixture$var), function(g) {
    list(
      columns = which(prior$group == g), var = mixture$var[[g]],
      log_prior = mixture$own[[g]]$log_prior, log_base = log_base[, g]
    )
  })
  list(
    groups = groups, weights = mixture$weights, log_shared = mixture$shared$log_prior,
    has_slab = !is.null(mixture$slab)
  )
}

coefficientwise_component <- function(session, values, outcome, last) {
  found <- cpp_coefficient_sites_marginals(session$handle)
  component <- session_component(session, revise(values, scales = found$scales), outcome, last)
  mixture <- session$model$prior$mixture
  inclusion <- if (!is.null(mixture$slab)) found$inclusion
  with_mixture(
    component, found, found$parts, inclusion,
    bins = c(found$own, list(found$shared)), fixed = mixture$fixed
  )
}

unsettled_nodes <- function(session, hyperparameters) {
  run <- cpp_search_last_run(session$handle)
  values <- values_at(hyperparameters, run$theta)
  component <- coefficientwise_component(session, values, run$outcome, last = TRUE)
  reported <- reported_thetas(hyperparameters, t(run$theta))
  new_nodes(
    list(list(outcome = run$outcome, component = component)), 1, run$outcome$evidence, values,
    run$outcome$trace,
    hyper = reported_values(hyperparameters, reported)[1, ]
  )
}

# Adds the prior's hyperparameters, and the columns whose sites had not settled.
with_bin_tables <- function(nodes, mixture, control) {
  axes <- mixture_axes(mixture)
  tables <- Map(function(bins, mass) {
    if (!is.null(bins$name)) bin_table(bins, mass)
  }, axes, pooled_bins(nodes$components, nodes$weight))
  learned <- lengths(tables) > 0
  tables <- setNames(tables[learned], vapply(axes[learned], `[[`, "", "name"))
  medians <- table_medians(tables)
  typical <- vapply(mixture$own, function(bins) {
    if (is.null(bins$name)) bins$value else medians[[bins$name]]
  }, 0)
  if (is.null(mixture$slab) && any(learned)) typical <- medians[[1]]
  gaps <- do.call(pmax, lapply(nodes$outcomes, function(outcome) outcome$gaps * !outcome$converged))
  nodes$values$scales[1 + seq_along(typical)] <- typical
  revise(
    nodes,
    hyper = c(medians, nodes$hyper), tables = c(tables, nodes$tables),
    unsettled = order(-gaps)[seq_len(sum(gaps > max(control$tol, max(gaps) / 5)))]
  )
}
