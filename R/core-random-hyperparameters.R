# The hyperparameters of random terms. Each has its sds, and then those of its kind.

# The largest part of the linear predictor that the priors expect of an effect, in the link's units.
size_of_effects <- function(model) {
  sizes <- Map(
    function(prior, term) hyperprior_values(prior, pexp(1)) * term$spread,
    model$prior$random$sd, model$terms
  )
  max(unlist(sizes)) / model$prior$unit
}

covariance_blocks <- function(model) {
  terms <- model$terms
  prior <- model$prior$random
  names <- covariance_names(terms)
  lapply(seq_along(terms), function(t) {
    mean <- hyperprior_values(prior$sd[[t]], pexp(1))
    unit <- model$prior$unit / terms[[t]]$spread
    sds <- new_hyperparameters(
      sd_names(terms[[t]]),
      start = pmin(mean, unit) / 1.5, lower = 1e-12 * pmin(mean, unit),
      upper = pmax(traits_of(model$family)$widest_scale * unit, mean), power = 0.5, escape = 0.01,
      negligible = 1e-16, unit = mean, nodes = 2
    )
    sds <- list(hyperparameters = with_hyperprior(sds, prior$sd[[t]]), t = t)
    revise(term_kind(terms[[t]])$hyperparameters(terms[[t]], sds, prior$lkj), name = names[[t]])
  })
}
