# Warnings for a Bayes factor that says more of the priors than of the models.

# A change in a log Bayes factor below this is not worth a warning.
slight_log_bf <- 0.5

# `fits` have evidence, and are named by their labels.
check_fair <- function(fits) {
  first <- which.max(vapply(fits, `[[`, 0, "evidence"))
  for (other in seq_along(fits)[-first]) {
    pair <- fits[sort(c(first, other))]
    problems <- c(
      unshared_priors(pair), lone_flat_parameter(pair), lone_widened_priors(pair), noiseless(pair)
    )
    if (length(problems) > 0) {
      warn(
        "bayes_factor", "The Bayes factor of ", list_names(names(pair)), " may mislead. ",
        paste(problems, collapse = " "), " `elpd_diff` depends far less on the priors."
      )
    }
  }
}

# Two fits that have the same family and coefficients can only be a comparison of priors.
unshared_priors <- function(pair) {
  named <- lapply(pair, function(fit) names(fit$coefficients))
  alike <- identical(named[[1]], named[[2]]) &&
    identical(lapply(pair[1], structure_of)[[1]], structure_of(pair[[2]]))
  if (alike) {
    return(NULL)
  }
  # Under different links, the coefficients and random sds have different units.
  one_link <- identical(family_traits(pair[[1]])$link, family_traits(pair[[2]])$link)
  one_family <- identical(pair[[1]]$family$name, pair[[2]]$family$name)
  roles <- c(if (one_link) "sd", if (one_family) "dispersion")
  shifts <- c(if (one_link) coefficient_shifts(pair), hyperparameter_shifts(pair, roles))
  if (!anyNA(shifts) && abs(sum(shifts)) < slight_log_bf) {
    return(NULL)
  }
  worst <- order(-abs(shifts), na.last = FALSE)[seq_len(sum(is.na(shifts) | abs(shifts) > 0.01))]
  paste0(
    "They share ", list_names(names(shifts)[worst]), ", but not the prior of ",
    if (length(worst) > 1) "those" else "that",
    if (!anyNA(shifts)) paste(", which moves `log_bf` by about", signif(abs(sum(shifts)), 2)),
    ". State one prior for both, or use `drop1()`."
  )
}

structure_of <- function(fit) {
  list(fit$family$name, fit$family$link, hyper_names(fit, c(covariance_roles, family_roles)))
}

# For each shared coefficient, the log of the first fit's prior density over the second's, at the
# estimates. It is NA where the priors are of different kinds.
coefficient_shifts <- function(pair) {
  shared <- intersect(names(pair[[1]]$coefficients), names(pair[[2]]$coefficients))
  shared <- setdiff(shared, names(pair[[1]]$coefficients)[basis_positions(design_of(pair[[1]]))])
  priors <- lapply(pair, function(fit) {
    lapply(coefficient_priors(fit), `[`, match(shared, names(fit$coefficients)))
  })
  at <- function(estimates) {
    density <- function(prior) dnorm(estimates, prior$mean, prior$sd, log = TRUE)
    density(priors[[1]]) - density(priors[[2]])
  }
  shifts <- (at(priors[[1]]$estimate) + at(priors[[2]]$estimate)) / 2
  shifts[priors[[1]]$learned] <- 0
  setNames(replace(shifts, priors[[1]]$kind != priors[[2]]$kind, NA), shared)
}

# A prior with long tails counts as a normal of its scale. The intercept's `estimate` is of the
# linear predictor to which its prior applies.
coefficient_priors <- function(fit) {
  prior <- core_prior(fit)
  kind <- character(length(prior$sd))
  for (block in fit$blocks) kind[block$positions] <- block$constructor %||% block$kind
  estimate <- fit$coefficients
  j <- intercept_of(fit)
  estimate[j] <- estimate[j] + sum(prior$centre * estimate)
  learned <- seq_along(kind) %in% ask_blocks(fit$blocks, "shrunk")
  list(mean = prior$mean, sd = prior$sd, kind = kind, learned = learned, estimate = estimate)
}

# The same for the hyperparameters in these `roles`. A default that is nearly flat has nearly the
# same density in every model.
hyperparameter_shifts <- function(pair, roles) {
  kept <- lapply(pair, `[[`, "hyperpriors")
  shared <- Reduce(intersect, c(lapply(kept, `[[`, "name"), lapply(pair, hyper_names, roles)))
  if (length(shared) == 0) {
    return(NULL)
  }
  priors <- lapply(kept, function(one) hyperpriors_at(one$priors, match(shared, one$name)))
  at <- function(fit) {
    theta <- log(fit$hyper[shared])
    hyperprior_densities(priors[[1]], theta) - hyperprior_densities(priors[[2]], theta)
  }
  setNames((at(pair[[1]]) + at(pair[[2]])) / 2, shared)
}

# Nearly flat priors cancel only if both models have as many.
lone_flat_parameter <- function(pair) {
  counts <- vapply(pair, function(fit) sum(is_nearly_flat(fit$hyperpriors$priors)), 0)
  if (counts[1] != counts[2]) {
    at <- which.max(counts)
    paste0(
      "In ", list_names(names(pair)[at]), " the prior of ", name_parameter(pair[[at]]), " is ",
      "nearly flat, which counts heavily against it. State one with `prior_aux`, such as ",
      "`ep_lognormal()`."
    )
  }
}

noiseless <- function(pair) {
  at_limit <- vapply(pair, function(fit) "sigma" %in% fit$bounded, NA)
  if (any(at_limit)) {
    paste0(
      "In ", list_names(names(pair)[at_limit]), " `sigma` is at the limit of its range, as the ",
      "predictors reproduce the response to rounding."
    )
  }
}

lone_widened_priors <- function(pair) {
  unlist(lapply(1:2, function(k) {
    lone <- which(!names(pair[[k]]$coefficients) %in% names(pair[[3 - k]]$coefficients))
    describe_widened(pair[[k]], lone)
  }))
}

# What to say if the priors at these `positions`, which another model lacks, were widened.
describe_widened <- function(fit, positions) {
  block <- find_block(fit, "normal")
  logs <- log(rep_len(block$widening, length(block$positions))) * block$positions %in% positions
  if (sum(logs) > 2 * slight_log_bf) {
    paste0(
      "The default prior of ", list_names(names(fit$coefficients)[block$positions[logs > 0]]),
      " was widened until it was nearly flat, which lowers the evidence for ",
      if (sum(logs > 0) > 1) "them" else "it", ". State the sizes that you expect in `prior`."
    )
  }
}
