# The nodes of a posterior: the values of the hyperparameters at which EP is run, and their weights.

# Returns new_nodes(). `...` goes to new_search().
find_nodes <- function(session, hyperparameters, ...) {
  search <- new_search(session, hyperparameters, ...)
  if (length(hyperparameters$name) == 0) {
    node <- search$visit(numeric())
    values <- values_at(hyperparameters, node$theta)
    return(new_nodes(list(node), 1, node$height, values, search$trace()))
  }
  learn <- if (session$control$hyper == "integrate") integrated_nodes else maximised_node
  learn(search, session, hyperparameters)
}

# What limits the scan of src/learn/scan.h. A `costly` model gets fewer nodes. Conjugate gradients
# slow down as the scales grow, so their scan stays near the peak.
search_extent <- function(session) {
  model <- session$model
  sizes <- as.double(c(model$summary$rows, length(model$prior$group)))
  costly <- prod(sizes, min(sizes)) > 2e8 || sizes[1] > model$effects$costly_rows
  list(
    rows = sizes[1], mass = model$summary$mass, discrete = traits_of(model$family)$discrete,
    costly = costly, deepest = if (session$problem$algorithm == "iterative") 30 else Inf
  )
}

# `values` and `hyper` are at the medians, and `tables` and `joint` are the hyperparameters' laws.
# The `bounded` ones stopped at an end of their range. Under a scale mixture, the sites of the
# `unsettled` columns did not settle, or a fit is `crowded` with effects.
new_nodes <- function(nodes, weight, evidence, values, trace, found = TRUE,
                      hyper = setNames(numeric(), character()), bounded = NULL, tables = NULL,
                      joint = NULL, crowded = FALSE) {
  list(
    components = lapply(nodes, `[[`, "component"), weight = weight,
    outcomes = lapply(nodes, `[[`, "outcome"), evidence = evidence, values = values, hyper = hyper,
    tables = tables, joint = joint, bounded = bounded, found = found, trace = trace,
    unsettled = NULL, crowded = crowded
  )
}

# Opens the search of src/learn/search.h. A point has its `theta`, its `height` (the log evidence,
# plus the log prior if that is integrated), the height's `gradient` and `information`, the
# `evidence` with its own height and gradient, and EP's `outcome`. Returns the `handle`, and:
#   visit(theta)   a node: a point at the fit's own tolerance, with its `component`
#   climb()        list(point, found) of the first peak, with the correction for a mixed model
#   correction()   that correction to the log evidence at the latest point, or zero
#   trace()        the gap of every sweep so far
#
# `read` is as session_component(). For `patience`, see src/model/mixture_evidence.h.
new_search <- function(session, hyperparameters, read = session_component, patience = NULL) {
  handle <- session$handle
  integrated <- session$control$hyper == "integrate"
  check_node <- node_checker()
  keep <- function(theta, outcome) {
    last <- length(theta) == 0
    component <- read(session, values_at(hyperparameters, theta), outcome, last)
    if (integrated && !last) check_node(component)
    component
  }
  model <- evidence_model(session, hyperparameters, keep, patience)
  cpp_search_open(handle, model, integrated, session$control$tol)
  list(
    handle = handle, visit = function(theta) cpp_search_visit(handle, theta),
    climb = function() cpp_search_climb(handle),
    correction = function() cpp_search_omitted(handle), trace = function() cpp_search_trace(handle)
  )
}

# How many nodes a rule takes is known only as it goes. So this returns a function that checks the
# memory for each component as it comes. They are all of about one size.
node_checker <- function() {
  count <- 0
  size <- NULL
  function(component) {
    count <<- count + 1
    size <<- size %||% component_size(component)
    if (count > 1) {
      check_memory(
        count * size, paste("Keeping even", count, "fits, to average over the hyperparameters,"),
        "Use `ep_control(hyper = \"maximise\")` or fewer hyperparameters"
      )
    }
  }
}

# One node, where the evidence is highest.
maximised_node <- function(search, session, hyperparameters) {
  best <- cpp_search_maximise(search$handle, search_extent(session))
  node <- best$node
  bounded <- at_bound(hyperparameters, node$theta) & is.finite(best$reported)
  new_nodes(
    list(node), 1, node$height, values_at(hyperparameters, node$theta),
    search$trace()[seq_len(node$outcome$sweeps_so_far)], best$found,
    hyper = reported_values(hyperparameters, t(best$reported))[1, ],
    bounded = hyperparameters$name[bounded & !is_correlation(hyperparameters)]
  )
}
