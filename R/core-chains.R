# Markov chains on a model's joint posterior: see src/mcmc/chain.h. They start from the `components`
# and `weight` of EP's posterior `ep`.

# Calls use(draw, sampling) while the chains are open. draw(count, with_effects) gives the
# new_batch() of so many more draws from each chain, and `sampling` is list(warm_up, thinning).
with_chains <- function(task, ep, chains, use) {
  control <- task$control
  on <- machine(control$threads)
  model <- core_model(task)
  hyperparameters <- model_hyperparameters(model)
  dual <- samples_in_dual(model, ep)
  check_memory(chains_size(model, dual, chains), "Sampling", "Use fewer `chains`")
  white <- if (is.null(model$prior$correlation)) model else whitened_model(model, on)
  problem <- chain_problem(white, hyperparameters, ep, dual)

  display <- if (control$progress) progress_line()
  show <- function(text) if (control$progress) function(done) display$show(text(big(done)))
  handle <- NULL
  on.exit({
    if (!is.null(handle)) cpp_chains_close(handle)
    if (control$progress) display$clear()
  })
  draw <- function(count, with_effects) {
    text <- function(done) paste("Sampling: draw", done, "of", big(count * chains))
    found <- cpp_chains_draw(handle, count, with_effects, show(text))
    new_batch(found, model, hyperparameters, on)
  }
  withCallingHandlers(
    {
      handle <- cpp_chains_open(problem, floor(2^32 * runif(chains)), on)
      tuned <- cpp_chains_warm_up(handle, show(function(done) paste("Warm-up: iteration", done)))
      use(draw, list(warm_up = tuned[1], thinning = tuned[2]))
    },
    error = translate_engine_error
  )
}

# The dual has one covariance for all columns, which a prior as wide as a head column's would swamp.
samples_in_dual <- function(model, ep) {
  central <- central_component(ep)$plain %||% central_component(ep)
  length(model$prior$sd) > 1.5 * nrow(model$design$x) && central$geometry != "primal" &&
    all(central$head == model$design$intercept)
}

# In doubles. Each chain holds its own state and a proposed one.
chains_size <- function(model, dual, chains) {
  n <- as.double(nrow(model$design$x))
  p <- length(model$prior$sd)
  if (dual) {
    return((8 * chains + max(model$prior$group) + 1) * n^2)
  }
  blocks <- if (length(model$terms) > 0) dense_blocks(model$terms)
  by_row <- 10 + 4 * sum(term_widths(model$terms))
  2 * chains * (3 * p^2 + 2 * sum(blocks^2) + (p + 8) * count_effects(model$terms) + by_row * n)
}

# As src/bind_mcmc.cpp takes it. A learned dispersion multiplies each row's parameter.
chain_problem <- function(model, hyperparameters, ep, dual) {
  central <- central_component(ep)
  # Single-effect components have their own scales before the others.
  own_theta <- function(component) utils::tail(component$theta, length(hyperparameters$name))
  thetas <- do.call(rbind, lapply(ep$components, own_theta))
  places <- mixture_places(model$prior$mixture, ep$tables)

  parameter <- values_at(hyperparameters, own_theta(central))$parameter
  family <- with_parameter(model, if (is.numeric(parameter)) 1 else parameter)$family
  list(
    design = engine_design(model$design$x, model$design$add_ones, model$prior$centre),
    offset = finite_offset(model$response$offset), prior = model$prior[c("mean", "sd", "group")],
    terms = engine_terms(model$terms), blocks = hyperparameters$blocks,
    mixture = if (length(places) > 0) engine_mixture(model$prior),
    likelihood = as_likelihood(family, model$response, unit = model$prior$unit), dual = dual,
    sites = c(
      frozen_sites(central), site_drift(ep, thetas, sets_prior(hyperparameters)),
      list(theta = c(own_theta(central), places))
    ),
    guess = list(
      thetas = cbind(thetas, outer(rep(1, nrow(thetas)), places)), weight = ep$weight,
      variances = likely_variances(central) / model$prior$sd^2
    )
  )
}

# A matrix for each part of the draws, with the rows of one chain after another: the `coefficients`
# as they are reported, the `hyper`parameters as the core names them, and the `effects`,
# `parameter`, `roots`, `dependence` and `in_slab` of src/mcmc/chain.h.
new_batch <- function(found, model, hyperparameters, on) {
  prior <- model$prior
  coefficients <- found$coefficients
  if (!is.null(prior$correlation)) {
    root <- prior$sd * prior_factor(prior, on)$lower
    coefficients <- less_centre(multiply(coefficients, root, t_right = TRUE, on = on), -prior$mean)
  }
  j <- model$design$intercept
  if (j > 0) coefficients[, j] <- coefficients[, j] - coefficients %*% prior$centre
  own <- seq_len(ncol(found$theta)) <= length(hyperparameters$name)
  reported <- reported_thetas(hyperparameters, found$theta[, own, drop = FALSE])
  hyper <- cbind(
    mixture_values(prior$mixture, found$theta[, !own, drop = FALSE]),
    reported_values(hyperparameters, reported)
  )
  c(
    list(coefficients = coefficients, hyper = hyper),
    found[c("effects", "parameter", "roots", "dependence", "in_slab")]
  )
}
