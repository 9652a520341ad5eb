# A posterior that is the draws of Markov chains. It keeps EP's components, which give its
# leverages, and has a `sample` with
#   coefficients, hyper   a row for each draw, as they are reported
#   effects               a column for each draw
#   parameter, roots, dependence   a row for each draw: see src/mcmc/chain.h
#   inclusion             as inclusion_of() gives it
#   groups                the draws of each column of a linear predictor's law
#   sampling              see new_sampling()

posterior_kinds$draws <- list(
  coefficient_law = function(fit, positions) {
    sample_law(sample_of(fit)$coefficients[, positions %||% TRUE, drop = FALSE])
  },
  coefficient_covariance = function(fit, positions) {
    draws <- sample_of(fit)$coefficients[, positions, drop = FALSE]
    apart <- less_centre(draws, colMeans(draws))
    multiply(apart, apart, t_left = TRUE, on = fit_machine(fit)) / (nrow(draws) - 1)
  },
  inclusion = function(fit) sample_of(fit)$inclusion,
  linear_law = function(fit, targets, needed) sampled_linear_law(fit, targets, needed),
  law_parameters = function(fit) {
    parameter <- sample_of(fit)$parameter
    lapply(sample_of(fit)$groups, function(group) {
      as_parameter(fit, apply(parameter[group, , drop = FALSE], 2, median))
    })
  },
  component_parameters = function(fit, components) {
    parameter <- sample_of(fit)$parameter
    lapply(components, function(draw) as_parameter(fit, parameter[draw, ]))
  },
  component_root = function(fit, component, term) {
    widths <- term_widths(random_terms(fit))
    entries <- sum(widths[seq_len(term - 1)]^2) + seq_len(widths[term]^2)
    matrix(sample_of(fit)$roots[component, entries], widths[term])
  },
  component_dependence = function(fit, components, term) {
    sample_of(fit)$dependence[components, term]
  },
  coefficient_draws = function(fit, ndraws, positions, for_rows) {
    chosen <- chosen_draws(fit, ndraws)
    new_draws(sample_of(fit)$coefficients[chosen, positions, drop = FALSE], chosen)
  },
  batch_sizes = function(fit, ndraws, own) ndraws,
  tempering = function(fit, targets) function(eta, draws) eta,
  effect_draws = function(fit, draws, levels) {
    sample_of(fit)$effects[level_positions(fit, levels), draws$component, drop = FALSE]
  },
  hyper_draws = function(fit, origin, unreported) {
    sample_of(fit)$hyper[origin$component, , drop = FALSE]
  },
  hyper_summaries = function(fit, level) {
    asplit(sample_table(sample_of(fit)$hyper, level), 1)
  },
  effect_means = function(fit) rowMeans(sample_of(fit)$effects),
  effect_covariances = function(fit) {
    terms <- random_terms(fit)
    lapply(seq_along(terms), function(t) level_covariances(fit, effect_positions(terms, t)))
  },
  cutpoint_points = function(fit, targets, size) {
    all <- seq_len(sampling_of(fit)$draws)
    list(
      cutpoints = t(cutpoint_matrix(component_parameters(fit, all))),
      predictors = function(some) {
        linear_draws(fit, targets_at(targets, some), length(all), own = TRUE)$values
      }
    )
  },
  loo_rows = function(fit, copies) sampled_loo_rows(fit, copies),
  loo_groups = function(fit, group) sampled_loo_groups(fit, group),
  opens_components = function(fit) has_boundary(fit)
)

sample_of <- function(fit) fit$posterior$sample

# `tuning` is list(warm_up, thinning), in iterations of each chain. `convergence` has a row for each
# coefficient and then each entry of ep_hyper(), with its `rhat` and `ess`.
new_sampling <- function(draws, chains, tuning, convergence) {
  c(list(draws = draws, chains = chains, convergence = convergence), tuning)
}

# From a new_batch() of all the draws of so many `chains`.
posterior_of_draws <- function(fit, batch, chains, tuning) {
  hyper <- reported_hyper(fit, batch)
  measure <- function(draws) cpp_convergence(draws, chains, fit_machine(fit))
  of_hyper <- measure(hyper)[match(names(fit$hyper), colnames(hyper)), , drop = FALSE]
  convergence <- rbind(measure(batch$coefficients), of_hyper)
  colnames(convergence) <- c("rhat", "ess")
  sample <- list(
    coefficients = batch$coefficients, hyper = hyper, effects = t(batch$effects),
    parameter = batch$parameter, roots = batch$roots,
    inclusion = if (ncol(batch$in_slab) > 0) {
      replace(colMeans(batch$in_slab), fit$posterior$group == 0, NA)
    },
    groups = draw_groups(cbind(batch$parameter, batch$roots)),
    sampling = new_sampling(nrow(hyper), chains, tuning, convergence), dependence = batch$dependence
  )
  revise(fit$posterior, kind = "draws", sample = sample, joint = NULL, uncorrected = integer())
}

# The draws of those entries of ep_hyper() that are sampled.
reported_hyper <- function(fit, batch) {
  unreported <- rowSums(batch$coefficients[, unreported_positions(fit), drop = FALSE])
  all <- cbind(hyper_report(fit)$sampled(fit, batch$parameter, unreported), batch$hyper)
  all[, intersect(names(fit$hyper), colnames(all)), drop = FALSE]
}

# One row of the sample's `parameter`, in the form that the family has it in.
as_parameter <- function(fit, values) {
  own <- fit$family$parameter
  if (length(values) == 0) own else if (is.list(own)) list(values) else values
}

# All the draws come in their order. Fewer are a random choice, and more must repeat some.
chosen_draws <- function(fit, ndraws) {
  count <- sampling_of(fit)$draws
  if (ndraws > count) {
    inform(
      "draws", "The fit has only ", count_of(count, "draw"), ", so some are repeated. For more, ",
      "raise `draws` in `ep_sample()`."
    )
  }
  c(rep(seq_len(count), ndraws %/% count), sort(sample.int(count, ndraws %% count)))
}

# As effect_covariances() has them, for the `positions` of one term's effects.
level_covariances <- function(fit, positions) {
  apart <- lapply(seq_len(ncol(positions)), function(a) {
    draws <- sample_of(fit)$effects[positions[, a], , drop = FALSE]
    draws - rowMeans(draws)
  })
  products <- Map(`*`, rep(apart, length(apart)), rep(apart, each = length(apart)))
  do.call(rbind, lapply(products, rowSums)) / (sampling_of(fit)$draws - 1)
}
