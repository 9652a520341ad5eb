# The hyperparameters of random terms: see src/learn/variance.h. Each has k sds, and then the
# partial correlations z, column by column of the lower triangle.
#
# Under LKJ(eta) those are independent, and (1 + z[i, j]) / 2 is beta with both of its shapes equal
# to eta + (k - 1 - j) / 2.

# A correlation stays within tanh() of this, which is 1 - 2e-7.
widest_atanh <- 8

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
    k <- length(mean)
    column <- lower_pairs(k)[, 2]
    both <- function(sds, correlations) c(rep_len(sds, k), rep_len(correlations, length(column)))
    block <- new_hyperparameters(
      names[[t]],
      start = both(pmin(mean, unit) / 1.5, 1),
      lower = both(1e-12 * pmin(mean, unit), exp(-widest_atanh)),
      upper = both(pmax(traits_of(model$family)$widest_scale * unit, mean), exp(widest_atanh)),
      power = both(0.5, 100), escape = both(0.01, Inf), negligible = both(1e-16, 0),
      unit = both(mean, 1), law = "correlation", shape = both(0, prior$lkj + (k - 1 - column) / 2),
      nodes = 2, influence = both(1, 0.5), kind = "covariance", term = t,
      levels = terms[[t]]$count, centre = rep_len(as.double(terms[[t]]$centre), k)
    )
    with_hyperprior(block, prior$sd[[t]], seq_len(k))
  })
}
