# Runs the C++ engine on a checked model: list(design, response, summary, family, prior, probe,
# remote), and for a scale mixture its `method`.

run_model <- function(model, control) {
  if (!is.null(model$design$random)) {
    check_grouped(model, control)
    return(run_engine(model, control, "grouped"))
  }
  algorithm <- choose_algorithm(model, control$algorithm)
  if (algorithm != "dual") {
    return(run_engine(model, control, algorithm, if (algorithm == "parallel") model$restart))
  }
  if (!is.null(model$prior$correlation)) {
    return(run_correlated_dual(model, control))
  }
  run_dual_or_primal(model, control)
}

# The primal keeps its digits on more designs, at a cost that grows with the cube of the columns.
# But it can lose them where the noise vanishes, and the dual's result then stands.
run_dual_or_primal <- function(model, control) {
  attempt <- function(algorithm) {
    tryCatch(run_engine(model, control, algorithm), epreg_precision_error = identity)
  }
  dual <- attempt("dual")
  rounding <- if (inherits(dual, "error")) Inf else dual$rounding
  count <- length(model$design$names)
  allowed <- allowed_rounding(control)
  # A mixture would pay that cost at each of its many steps.
  cheap <- control$algorithm == "auto" && count <= 1000 && is.null(model$method)
  wanted <- if (cheap) 1e-7 else allowed
  if (rounding > wanted && count <= 5000 && fits_in_memory(state_size(model, "primal"))) {
    primal <- attempt("primal")
    if (!inherits(primal, "error")) {
      if (control$algorithm == "dual") warn_primal_used()
      return(primal)
    }
  }
  if (inherits(dual, "error")) stop(dual)
  if (rounding > allowed) as_imprecise(dual, rounding) else dual
}

allowed_rounding <- function(control) max(control$tol, 1e-7)

warn_primal_used <- function() {
  warn("precision", "These data are too ill-conditioned for the dual, so the primal was used.")
}

as_imprecise <- function(result, rounding) {
  result$converged <- FALSE
  result$imprecise <- TRUE
  result$gap <- max(result$gap, rounding)
  result
}

choose_algorithm <- function(model, wanted) {
  if (!is.null(model$remote)) {
    return("parallel")
  }
  n <- nrow(model$design$x)
  p <- length(model$design$names)
  if (wanted != "auto") {
    wanted
  } else if (p >= n) {
    "dual"
  } else if (n >= max(2000, 25 * p) && !identical(model$method, "layers")) {
    "parallel"
  } else {
    "primal"
  }
}

state_size <- function(model, algorithm) {
  if (algorithm == "dual") {
    (7 + max(model$prior$group) + 3 * !is.null(model$method)) * nrow(model$design$x)^2
  } else {
    (8 + 4 * !is.null(model$method)) * length(model$design$names)^2
  }
}

# Where a large, tall fit in memory can begin again under a wider prior, or NULL. It writes into the
# sites of this `result`. A small fit starts cold, and so equals the one with that prior stated.
restart_from <- function(result, model) {
  plain <- is.null(model$remote) && is.null(model$method) && length(result$components) == 1
  large <- prod(dim(model$design$x)) >= 5e6
  if (plain && large && result$algorithm == "parallel") component_restart(result$components[[1]])
}

# `start` holds sites to begin from, and may have their `law`.
run_engine <- function(model, control, algorithm, start = NULL) {
  check_memory(
    state_size(model, algorithm), paste("The", algorithm, "algorithm"),
    if (control$algorithm == "auto") {
      "Use fewer rows, columns or prior groups"
    } else {
      "Use `algorithm = \"auto\"`"
    }
  )
  on <- machine(control$threads)
  unknowns <- model_unknowns(model)
  problem <- engine_problem(model, algorithm, unknowns, start, on)
  display <- if (control$progress) progress_display()
  handle <- NULL
  on.exit({
    if (!is.null(handle)) cpp_engine_close(handle)
    if (control$progress) display$clear()
  })
  withCallingHandlers(
    {
      handle <- cpp_engine_open(problem, on)
      session <- new_session(handle, problem, model, control, display)
      nodes <- nodes_by(model$method)(session, model, unknowns, control)
    },
    error = translate_engine_error
  )
  result <- c(new_result(nodes, algorithm), list(method = model$method))
  # The dual has the primal to fall back on.
  rounding <- if (algorithm != "dual" && result$converged) result$rounding else 0
  if (rounding > allowed_rounding(control)) as_imprecise(result, rounding) else result
}

# The nodes, with the worst of what EP met at any of them.
new_result <- function(nodes, algorithm) {
  worst <- function(records, name) max(vapply(records, `[[`, 0, name))
  outcomes <- nodes$outcomes
  if (!is.finite(nodes$evidence) || !all(vapply(nodes$components, is_finite_component, NA))) {
    refuse_precision("its numbers overflowed")
  }
  fell_back <- algorithm == "parallel" && !outcomes[[length(outcomes)]]$parallel
  c(nodes[names(nodes) != "outcomes"], list(
    converged = all(vapply(outcomes, `[[`, NA, "converged")), imprecise = FALSE,
    gap = worst(outcomes, "gap"), substituted = worst(outcomes, "substituted"),
    rounding = worst(nodes$components, "rounding"),
    algorithm = if (fell_back) "primal" else algorithm
  ))
}

translate_engine_error <- function(error) {
  if (inherits(error, "std::bad_alloc")) {
    abort("memory", "The machine has too little memory for this fit. Use fewer rows or columns.")
  }
  if (inherits(error, "epreg::PrecisionLoss")) refuse_precision(conditionMessage(error))
}

refuse_precision <- function(cause) {
  abort(
    "precision", "The fit ran out of precision: ", cause, ". Use a narrower prior, rescale the ",
    "predictors, or merge identical rows with weights."
  )
}

nodes_by <- function(method) {
  switch(method %||% "normal",
    normal = normal_nodes,
    sites = site_nodes,
    layers = layer_nodes,
    likelihood = likelihood_nodes
  )
}

# What every method needs of an open engine. `values` are from values_at().
new_session <- function(handle, problem, model, control, display) {
  likelihood <- function(values, final) {
    family <- model$family
    if (!is.null(values$parameter)) family$parameter <- values$parameter
    closed_form <- final && control$moments == "closed_form"
    options <- list(
      closed_form = closed_form, learning = !is.null(values$parameter) && !closed_form,
      rough = !is.null(values$roots) && control$tol >= 1e-4, unit = model$prior$unit,
      held = isTRUE(model$held)
    )
    if (!is.null(model$remote)) model$remote$prepare(family, options, model$prior$centre)
    do.call(as_likelihood, c(list(family, model$response), options))
  }
  settings <- function(tol) {
    list(
      tol = tol, max_sweeps = control$max_sweeps, damping = control$damping %||% 0,
      progress = display$show
    )
  }
  # A copy, since later runs write into them.
  sites <- function() if (!is.null(problem$sites)) lapply(problem$sites, `+`, 0)
  component <- function(values, outcome, last) {
    found <- cpp_engine_posterior(handle, last)
    effects <- list(mean = found$effect_mean, slope = found$effect_slope)
    found[c("effect_mean", "effect_slope")] <- NULL
    component <- new_component(found, problem$head, values, if (last) problem$sites else sites())
    if (!is.null(values$roots)) {
      return(with_random(component, effects, values$roots))
    }
    if (is.null(model$remote) || !corrects(control, model$family)) {
      return(component)
    }
    place <- list(centre = model$prior$centre, intercept = model$design$intercept)
    skewed <- outcome$widest > narrow_var(model$family)
    if (isTRUE(skewed)) with_remote_shape(component, place, model$remote$shape) else component
  }
  # As src/model/model_evidence.h takes it. A learned dispersion multiplies each row's parameter.
  core_model <- function(hyperparameters) {
    values <- values_at(hyperparameters, hyperparameters$start)
    if (is.numeric(values$parameter)) values$parameter <- 1
    announce <- function(theta, final) likelihood(values_at(hyperparameters, theta), final)
    list(
      blocks = hyperparameters$blocks, likelihood = likelihood(values, FALSE),
      control = settings(control$tol), closed_form = control$moments == "closed_form",
      corrected = !is.null(values$roots) && corrects(control, model$family),
      announce = if (!is.null(model$remote)) announce
    )
  }
  list(
    handle = handle, algorithm = problem$algorithm, likelihood = likelihood, settings = settings,
    sites = sites, component = component, model = core_model
  )
}

normal_nodes <- function(session, model, unknowns, control) {
  find_nodes(normal_engine(session), model, unknowns, control)
}

# The `engine` of R/unknowns-nodes.R.
normal_engine <- function(session) list(session = session, read = session$component)

# The dual sweeps on the design times the prior's Cholesky factor. Such a prior is a p x p matrix
# already, so the primal then turns the sites into coefficients.
run_correlated_dual <- function(model, control) {
  on <- machine(control$threads)
  prior <- model$prior
  design <- engine_design(model$design$x, model$design$add_ones, prior$centre)
  count <- length(prior$sd)
  scaled <- cpp_gather(c(design, list(columns = seq_len(count), scale = prior$sd)))
  x <- multiply(scaled, prior_factor(prior, on)$lower, on = on)
  rotated <- model
  rotated$response$offset <- cpp_linear_predictor(
    design, prior$mean
  ) + (model$response$offset %||% 0)
  rotated$design <- list(
    x = x, add_ones = FALSE, intercept = 0L, names = model$design$names, mean = numeric(count),
    sd = sqrt(colMeans(x^2))
  )
  rotated$prior <- list(
    mean = numeric(count), sd = rep(1, count), group = prior$group, centre = numeric(count),
    unit = prior$unit
  )
  dual <- run_model(rotated, control)

  control$max_sweeps <- 0
  primals <- lapply(dual$components, function(component) {
    start <- component_start(component)
    if (!is.null(start$parameter)) model$family$parameter <- start$parameter
    run_engine(model, control, "primal", start = start$sites)
  })
  each <- function(name, type) vapply(primals, `[[`, type, name)
  if (is.null(dual$learned)) dual$evidence <- primals[[1]]$evidence
  dual[c("components", "gap", "converged", "imprecise")] <- list(
    Map(with_values_of, lapply(primals, function(primal) primal$components[[1]]), dual$components),
    max(each("gap", 0)), all(each("converged", NA)), any(each("imprecise", NA))
  )
  dual
}
