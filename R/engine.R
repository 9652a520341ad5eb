# Runs the C++ engine on a checked model: list(design, response, summary, family, prior, remote).

run_model <- function(model, control) {
  algorithm <- choose_algorithm(model, control$algorithm)
  if (algorithm != "dual") {
    return(run_engine(model, control, algorithm))
  }
  if (!is.null(model$prior$correlation)) {
    return(run_correlated_dual(model, control))
  }
  result <- tryCatch(run_engine(model, control, "dual"), epreg_precision_error = identity)
  failed <- inherits(result, "error")
  rounding <- if (failed) Inf else result$posterior$rounding
  count <- length(model$design$names)
  # The primal keeps its digits on any design, at a cost that grows with the cube of the columns.
  allowed <- if (control$algorithm == "auto" && count <= 1000) 1e-7 else max(control$tol, 1e-7)
  if (rounding <= allowed) {
    return(result)
  }
  if (count <= 5000 && fits_in_memory(state_size(model, "primal"))) {
    if (control$algorithm == "dual") {
      warn("precision", "These data are too ill-conditioned for the dual, so the primal was used.")
    }
    return(run_engine(model, control, "primal"))
  }
  if (failed) stop(result)
  as_imprecise(result, rounding)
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
  } else if (n >= max(2000, 25 * p)) {
    "parallel"
  } else {
    "primal"
  }
}

state_size <- function(model, algorithm) {
  if (algorithm == "dual") {
    (7 + max(model$prior$group)) * nrow(model$design$x)^2
  } else {
    8 * length(model$design$names)^2
  }
}

# The search for the mode of tall data starts on one row in this many.
sampling_stride <- function(n, p) {
  stride <- floor(n / max(200 * p, 1e4, 25 * sqrt(n)))
  if (stride >= 4) stride else 1
}

engine_design <- function(x, add_ones, centre) list(x = x, add_ones = add_ones, centre = centre)

new_sites <- function(n, names) lapply(setNames(nm = names), function(name) cpp_zeros(n))

# `start` holds sites to begin from.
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
  space <- search_space(model)
  problem <- engine_problem(model, algorithm, space, start, on)
  display <- if (control$progress) progress_display()
  handle <- NULL
  on.exit({
    if (!is.null(handle)) cpp_engine_close(handle)
    if (control$progress) display$clear()
  })
  withCallingHandlers(
    {
      handle <- cpp_engine_open(problem, on)
      read <- function() {
        # A search for scales goes on to write into the sites.
        sites <- problem$sites
        if (space$groups > 0 && !is.null(sites)) sites <- lapply(sites, `+`, 0)
        list(posterior = cpp_engine_posterior(handle), sites = sites)
      }
      result <- learn_and_fit(engine_runner(handle, model, control, display), read, space, control)
    },
    error = translate_engine_error
  )
  if (!is.finite(result$evidence + sum(result$posterior$mean, result$posterior$var))) {
    refuse_precision("its numbers overflowed")
  }
  result$algorithm <- if (algorithm == "parallel" && !result$parallel) "primal" else algorithm
  result$head <- problem$head
  # The dual has the primal to fall back on.
  rounding <- if (algorithm != "dual" && result$converged) result$posterior$rounding else 0
  if (rounding > max(control$tol, 1e-7)) as_imprecise(result, rounding) else result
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

engine_problem <- function(model, algorithm, space, start, on) {
  prior <- model$prior[c("mean", "sd", "group")]
  if (!is.null(model$prior$correlation)) {
    prior$whitener <- sweep(prior_factor(model$prior, on)$inverse, 2, prior$sd, "/")
  }
  common <- list(algorithm = algorithm, prior = prior, sizes = sqrt(mean_squares(model)))
  if (!is.null(model$remote)) {
    return(c(common, list(stride = model$remote$stride, remote = model$remote$pass)))
  }
  design <- model$design
  n <- nrow(design$x)
  sites <- new_sites(
    n, c("precision", "shift", "mean", "var", "cavity_mean", "cavity_var", "log_z")
  )
  if (!is.null(start)) sites[c("precision", "shift")] <- start[c("precision", "shift")]
  c(common, list(
    stride = sampling_stride(n, length(prior$sd)),
    design = engine_design(design$x, design$add_ones, model$prior$centre),
    offset = finite_offset(model$response$offset), sites = sites, warm = !is.null(start),
    head = if (algorithm == "dual") head_columns(model, space) else integer()
  ))
}

# Returns function(values, tol, final), which runs EP with the learned quantities at `values`.
engine_runner <- function(handle, model, control, display) {
  groups <- max(model$prior$group)
  function(values, tol, final) {
    family <- model$family
    learning <- length(values) > groups
    if (learning) family$parameter <- values[[groups + 1]]
    closed_form <- final && control$moments == "closed_form"
    likelihood <- as_likelihood(
      family, model$response,
      closed_form = closed_form, learning = learning && !closed_form
    )
    if (!is.null(model$remote)) model$remote$prepare(likelihood, model$prior$centre)
    settings <- list(
      tol = tol, max_sweeps = control$max_sweeps, damping = control$damping %||% 0,
      progress = display$show
    )
    cpp_engine_run(handle, likelihood, c(1, values[seq_len(groups)]), settings)
  }
}

# Of each centred column, over the rows.
mean_squares <- function(model) model$design$sd^2 + (model$design$mean - model$prior$centre)^2

# The same in prior sds at scale one.
column_power <- function(model) mean_squares(model) * model$prior$sd^2

# The columns that the dual keeps out of its Gram matrix: the intercept, and any whose prior dwarfs
# both the precision of the data and the first column that the rows cannot pin down.
head_columns <- function(model, space) {
  groups <- max(model$prior$group)
  start <- exp(space$start)
  power <- column_power(model)
  if (groups > 0) power <- power * c(1, start)[model$prior$group + 1]^2
  n <- nrow(model$design$x)
  parameter <- model$family$parameter %||% start[groups + 1]
  data <- model$summary$mass * traits_of(model$family)$curvature(
    model$summary$y$mean, parameter * typical_factor(model$family, model$summary)
  )
  intercept <- model$design$intercept[model$design$intercept > 0]
  rank <- length(power) - n
  if (max(power) <= 1e4 * max(1 / data, if (rank > 0) min(power))) {
    return(intercept)
  }
  unpinned <- if (rank > 0) sort.int(power, partial = rank)[rank] else 0
  union(intercept, which(power > 1e4 * max(unpinned, 1 / data)))
}

prior_factor <- function(prior, on) {
  factor <- cpp_cholesky(prior$correlation, on)
  if (is.null(factor) || min(diag(factor$lower)) < 1e-7) {
    abort("prior", "`cov` must be positive definite, and not singular to rounding.")
  }
  factor
}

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
    mean = numeric(count), sd = rep(1, count), group = prior$group, centre = numeric(count)
  )
  dual <- run_model(rotated, control)

  if (length(dual$values) > 0) model$family$parameter <- dual$values[[1]]
  control$max_sweeps <- 0
  primal <- run_engine(model, control, "primal", start = dual$sites)
  taken <- c("posterior", "sites", "head", "evidence", "gap", "converged", "imprecise")
  dual[taken] <- primal[taken]
  dual
}
