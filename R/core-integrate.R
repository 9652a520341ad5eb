# Integrates over the hyperparameters: see src/integrate/integrate.h.

integrated_nodes <- function(search, session, hyperparameters) {
  model <- session$model
  control <- session$control
  count <- length(hyperparameters$name)
  check_memory(
    cpp_integral_size(count), paste("The integral over", big(count), "hyperparameters"),
    "Use `ep_control(hyper = \"maximise\")` or fewer hyperparameters"
  )
  # The evidence errs by the square of this.
  tol <- max(min(control$tol * model$effects$looseness, 0.01), control$tol)
  on <- machine(control$threads)
  integral <- cpp_search_integrate(search$handle, search_extent(session), tol, on)
  tables <- setNames(Map(on_scale, integral$tables, hyperparameters$scale), hyperparameters$name)
  hyper <- table_medians(tables)
  values <- values_at(hyperparameters, integral$middle %||% log(unname(hyper)))
  nodes <- lapply(integral$nodes, function(node) {
    revise(node, component = model$effects$adjust(node$component, integral$coefficient_gradient))
  })
  joint <- integral$joint
  new_nodes(
    nodes, integral$weight, integral$log_mass, values, search$trace(),
    found = integral$complete, hyper = hyper, tables = tables,
    bounded = hyperparameters$name[at_bound(hyperparameters, integral$top)],
    joint = if (!is.null(joint)) {
      new_joint(hyperparameters, joint$reported, joint$node, joint$offsets, joint$regressors)
    }
  )
}

# The joint law of src/integrate/joint_law.h, with the `values` as ep_hyper() gives them.
new_joint <- function(hyperparameters, reported, node, offsets = matrix(0, length(node), 0),
                      regressors = matrix(0, max(node), 0)) {
  values <- reported_values(hyperparameters, reported)
  list(values = values, node = node, offsets = offsets, regressors = regressors)
}
