# The nodes of a posterior: the values of the unknowns at which EP is run, and their weights.
#
# `engine` is list(run, read, missed): run(values, tol, final) takes values_at() and runs EP from
# where it last stopped, and read(last) gives the component that this left. The last is NULL, or as
# R/unknowns-missed.R needs.

# Returns list(components, weight, outcomes, evidence, values, hyper, learned, bounded, found,
# trace). `values` and `hyper` are the medians, and `learned` has a table of each logarithm's law.
find_nodes <- function(engine, model, unknowns, control) {
  if (length(unknowns$name) == 0) {
    values <- values_at(unknowns, numeric())
    outcome <- engine$run(values, control$tol, final = TRUE)
    node <- list(outcome = outcome, component = engine$read(last = TRUE))
    return(new_nodes(list(node), 1, outcome$evidence, values, outcome$trace))
  }
  learn <- if (control$hyper == "integrate") integrate_unknowns else maximise_unknowns
  learn(new_search(engine, unknowns, control), unknowns, scan_extent(model), control)
}

new_nodes <- function(nodes, weight, evidence, values, trace, found = TRUE,
                      hyper = setNames(numeric(), character()), bounded = NULL, learned = NULL) {
  list(
    components = lapply(nodes, `[[`, "component"), weight = weight,
    outcomes = lapply(nodes, `[[`, "outcome"), evidence = evidence, values = values, hyper = hyper,
    learned = learned, bounded = bounded, found = found, trace = trace
  )
}

# Returns these functions:
#   evaluate(theta, tol)   a point: its `theta`, its `height` (the log evidence, plus the log prior
#                          if that is integrated), the height's `gradient` and `information`, the
#                          `evidence` with its own height and gradient, and EP's `outcome`
#   recall(theta, tol)     the same, with no run if EP is there already
#   visit(theta)           a node: a point at the fit's own tolerance, with its `component`
#   trace()                the gap of every sweep so far
#   add(extra)             adds the height and gradient of extra(theta) to every later evidence
new_search <- function(engine, unknowns, control) {
  trace <- numeric()
  latest <- NULL
  kept <- numeric()
  extra <- NULL
  evaluate <- function(theta, tol, final = FALSE) {
    latest <<- NULL
    outcome <- engine$run(values_at(unknowns, theta), tol, final)
    trace <<- c(trace, outcome$trace)
    point <- c(list(height = outcome$evidence), evidence_slopes(unknowns, outcome, theta))
    if (!is.null(extra)) point <- add_fields(point, extra(theta))
    point$evidence <- point[c("height", "gradient")]
    if (control$hyper == "integrate") point <- add_fields(point, unknowns_prior(unknowns, theta))
    latest <<- c(point, list(theta = theta, tol = tol, outcome = outcome))
    latest
  }
  visit <- function(theta) {
    ready <- identical(latest$theta, theta) && latest$tol <= control$tol
    if (!ready || control$moments == "closed_form") evaluate(theta, control$tol, final = TRUE)
    component <- engine$read(last = FALSE)
    if (control$hyper == "integrate") {
      kept <<- c(kept, component_size(component))
      check_nodes(kept)
    }
    c(latest, list(component = component))
  }
  recall <- function(theta, tol) {
    if (identical(latest$theta, theta) && latest$tol <= tol) latest else evaluate(theta, tol)
  }
  add <- function(to_evidence) {
    extra <<- to_evidence
    latest <<- NULL
  }
  list(
    evaluate = evaluate, recall = recall, visit = visit, trace = function() trace, add = add,
    missed = engine$missed
  )
}

add_fields <- function(point, added) {
  for (name in names(added)) point[[name]] <- point[[name]] + added[[name]]
  point
}

# How many nodes a rule takes is known only as it goes, so their `sizes` are checked as they come.
check_nodes <- function(sizes) {
  if (length(sizes) > 1) {
    check_memory(
      sum(sizes), paste("Keeping even", length(sizes), "fits, to average over the learned values,"),
      "Use `ep_control(hyper = \"maximise\")` or learn fewer values"
    )
  }
}

# One node, where the evidence is highest.
maximise_unknowns <- function(search, unknowns, extent, control) {
  best <- climb(search$evaluate, unknowns, control$tol)
  node <- search$visit(best$point$theta)
  trace <- search$trace()
  for (start in other_slopes(search$evaluate, best$point, unknowns, extent)) {
    peak <- within_precision(climb(search$evaluate, unknowns, control$tol, start))
    if (is_peak(peak) && peak$point$height > best$point$height + 1e-3) {
      best <- peak
      node <- search$visit(best$point$theta)
      trace <- search$trace()
    }
  }
  theta <- node$theta
  gone <- is.finite(unknowns$escape) & best$point$information <= 100 * unknowns$negligible
  # An intercept's sd is reported at the origin, where its slopes add to it.
  gone <- gone & !(unknowns$centre == 0 & unknowns$group %in% unknowns$group[unknowns$centre != 0])
  new_nodes(
    list(node), 1, node$height, values_at(unknowns, theta), trace, best$found,
    hyper = replace(hyper_at(unknowns, theta), gone, ifelse(unknowns$power > 0, 0, Inf)[gone]),
    bounded = unknowns$name[!gone & at_bound(unknowns, theta) & !is_correlation(unknowns)]
  )
}
