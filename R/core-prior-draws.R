# Independent draws from a model's priors, as a new_batch() of R/core-chains.R with the typical
# `scales` of the prior's groups, and `some_parameter` in the form that the family has it in.
#
# Each quantity takes every one of `count` evenly spaced quantiles once, in a random order. So its
# own distribution has almost no Monte Carlo error.

prior_batch <- function(task, count) {
  model <- core_model(task)
  hyperparameters <- model_hyperparameters(model)
  theta <- matrix(0, count, length(hyperparameters$name))
  for (j in seq_len(ncol(theta))) {
    bounds <- c(hyperparameters$lower[j], hyperparameters$upper[j])
    theta[, j] <- hyperprior_quantiles(hyperpriors_at(hyperparameters, j), strata(count), bounds)
  }
  values <- lapply(seq_len(count), function(i) values_at(hyperparameters, theta[i, ]))
  by_draw <- function(field) {
    matrix(as.double(unlist(lapply(values, `[[`, field))), count, byrow = TRUE)
  }
  mixed <- mixture_prior_draws(model$prior, count)
  roots <- by_draw("roots")
  dependence <- by_draw("dependence")
  found <- list(
    coefficients = coefficient_prior_draws(model$prior, by_draw("scales"), mixed$sd),
    theta = cbind(theta, mixed$places), parameter = by_draw("parameter"), roots = roots,
    dependence = dependence, effects = effect_prior_draws(model$terms, roots, dependence),
    in_slab = mixed$in_slab
  )
  scales <- apply(by_draw("scales"), 2, median)
  scales[1 + seq_along(model$prior$mixture$start)] <- model$prior$mixture$start
  batch <- new_batch(found, model, hyperparameters, machine(task$control$threads))
  c(batch, list(scales = scales, some_parameter = values[[1]]$parameter))
}

strata <- function(count) (sample.int(count) - 0.5) / count

stratified_normals <- function(rows, cols) {
  scores <- qnorm(ppoints(rows, 0.5))
  matrix(vapply(seq_len(cols), function(j) scores[sample.int(rows)], scores), rows)
}

# new_batch() takes correlated coefficients as standard normals.
coefficient_prior_draws <- function(prior, scales, mixed_sd) {
  draws <- stratified_normals(nrow(scales), length(prior$sd))
  # Without a ridge, the core gives no scales for a mixture's groups.
  scale <- scales[, ifelse(prior$group < ncol(scales), prior$group + 1, 1), drop = FALSE]
  if (!is.null(prior$correlation)) {
    return(draws * scale)
  }
  less_centre(draws * scale * mixed_sd * rep(prior$sd, each = nrow(draws)), -prior$mean)
}

# Returns list(places, sd, in_slab), with a row for each draw: see src/mcmc/mixture_prior.h. `sd` is
# in each coefficient's unit.
mixture_prior_draws <- function(prior, count) {
  mixture <- prior$mixture
  none <- matrix(0, count, 0)
  if (is.null(mixture)) {
    return(list(places = none, sd = 1, in_slab = none))
  }
  choose <- function(weight, chances) findInterval(chances, cumsum(weight) / sum(weight)) + 1
  bins <- do.call(cbind, lapply(mixture_axes(mixture), function(axis) {
    choose(exp(axis$log_prior), strata(count))
  }))
  sd <- component <- matrix(1, count, length(prior$sd))
  groups <- engine_mixture(prior)$groups
  for (g in seq_along(groups)) {
    columns <- groups[[g]]$columns
    for (rows in split(seq_len(count), bins[, ncol(bins)])) {
      weight <- mixture$weights[bins[rows[1], ncol(bins)], ] * exp(groups[[g]]$log_base)
      component[rows, columns] <- choose(weight, strata(length(rows) * length(columns)))
    }
    sd[, columns] <- sqrt(groups[[g]]$var[cbind(c(component[, columns]), bins[, g])])
  }
  list(places = bins - 1, sd = sd, in_slab = if (is.null(mixture$slab)) none else component - 1)
}

# `roots` has a row for each draw, with the entries of one term's root after another.
effect_prior_draws <- function(terms, roots, dependence) {
  normals <- stratified_normals(nrow(roots), count_effects(terms))
  effects <- 0 * normals
  used <- 0
  for (t in seq_along(terms)) {
    at <- effect_positions(terms, t)
    if (!is.null(terms[[t]]$structure)) {
      by_level <- matrix(t(normals[, c(at)]), nrow(at))
      by_level <- cpp_structure_draws(terms[[t]]$structure, dependence[, t], by_level, machine(1))
      normals[, c(at)] <- t(matrix(by_level, length(at)))
    }
    for (entry in seq_len(ncol(at)^2)) {
      place <- arrayInd(entry, rep(ncol(at), 2))
      to <- at[, place[1]]
      effects[, to] <- effects[, to] + roots[, used + entry] * normals[, at[, place[2]]]
    }
    used <- used + ncol(at)^2
  }
  effects
}
