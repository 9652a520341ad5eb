#' Draw from the exact posterior
#'
#' `ep_sample()` samples the posterior of a fit's model by Markov chain Monte Carlo (MCMC), under
#' the same priors. It returns a fit whose posterior is those draws, which every method reads. Use
#' it where [ep_check()] finds EP inaccurate. It needs no compiler and no tuning, and takes seconds
#' for most models.
#'
#' EP's approximation only guides the chains. Each move has a Metropolis correction, so the draws
#' are right even where EP is poor. The hyperparameters are sampled too, also if the fit plugged
#' them in; only a quasi-likelihood's dispersion stays fixed. Where the chains mix slowly, up to ten
#' iterations are run for each draw.
#'
#' @section Diagnostics:
#' The summary has two more columns. `rhat` compares the chains, and should be below 1.01. `ess` is
#' the bulk effective sample size: the number of independent draws that would be as informative.
#' Both are as in Vehtari et al. (2021). You get [a warning][ep_warnings] if an `rhat` is over 1.05,
#' or if an `ess` is under both 400 and a tenth of the draws. bayesplot's `rhat()` and
#' `neff_ratio()` take the fit too.
#'
#' @section What still comes from EP:
#' The evidence and Bayes factors, the leverages and degrees of freedom, and the field `converged`
#' are EP's. [update()] and [anova()][anova.ep_glm] fit again by EP. Leave-one-out values come from
#' the draws, by importance sampling, except in rows so influential that their weights are worth
#' under a tenth of the draws. Those keep EP's values, with [a warning][ep_warnings].
#'
#' emmeans reads only the draws' means and covariance, and gives normal intervals.
#'
#' @param fit A fit from [ep_glm()], with its rows in memory. Its [control][ep_control] sets the
#'   threads, and whether progress is shown.
#' @param draws The number of draws in all. It is rounded up to a multiple of `chains`.
#' @param chains The number of chains.
#' @param seed `NULL`, or a seed that leaves your own stream of random numbers as it was. A seed
#'   gives the same draws on any number of threads.
#' @return A fit of class `ep_glm`. Methods that give draws, such as
#'   [as.matrix()][as.matrix.ep_glm], give all of them in order. If you ask for fewer, they are
#'   chosen at random.
#' @references Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Buerkner, P.-C. (2021).
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis* 16, 667-718.
#' @seealso `vignette("checking")`
#' @examples
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' exact <- ep_sample(fit, seed = 1)
#' summary(exact)
#' predict(exact, mtcars[1:3, ], type = "response", interval = "credible")
#' @export
ep_sample <- function(fit, draws = 4000, chains = 4, seed = NULL) {
  fit <- fit_to_sample(fit, "`ep_sample()`")
  check_count(draws, "draws")
  check_count(chains, "chains")
  least <- paste0("at least ", big(10 * chains), ", which is 10 for each chain")
  check_argument(draws >= 10 * chains, draws, "draws", least)
  if (is_prior_only(fit)) {
    return(from_seed(seed, priors_of_fit(fit, draws)))
  }
  each <- ceiling(draws / chains)
  size <- draw_size(fit) + count_effects(ask_blocks(fit$blocks, "terms"))
  check_memory(3 * each * chains * size, paste("Keeping", big(draws), "draws"), "Take fewer")
  task <- restated_task(fit)
  posterior <- from_seed(seed, with_chains(task, fit$posterior, chains, function(draw, tuning) {
    posterior_of_draws(fit, draw(each, with_effects = TRUE), chains, tuning)
  }))
  fit <- with_sample(fit, task$model, posterior)
  trouble <- describe_mixing(fit)
  if (!is.null(trouble)) warn("sampling", trouble)
  fit
}

fit_to_sample <- function(fit, what) {
  fit <- fit_with_rows(fit, what, " Fit them, or a sample of them, from a data frame.")
  if (!can_be_sampled(fit)) {
    abort(
      "format", what, " needs the priors in full, which an earlier epreg did not save with this ",
      "fit. Fit the model again, as by `update(fit)`."
    )
  }
  fit
}

# The numbers in one draw, besides its random effects.
draw_size <- function(fit) {
  coefficient_count(fit) * (1 + !is.null(inclusion_of(fit))) + 3 * length(fit$hyper)
}

# The fit's model as it was last solved, with the summary of its rows again.
restated_task <- function(fit) {
  design <- design_of(fit)
  if (design$add_ones) design$intercept <- 0L
  family <- fit$family
  if (learns_parameter(fit) && !family_traits(fit)$by_moments) family["parameter"] <- list(NULL)
  source <- memory_source(design, fit$rows$response, family, fit$control, alone = FALSE)
  predictors <- list(mean = revise(predictor_of(fit), design = source$design))
  blocks <- lapply(fit$blocks, function(block) {
    restated <- block_kind(block)$restated
    if (is.null(restated)) block else restated(block, fit$posterior$sd)
  })
  new_task(new_model(source$rows, family, predictors, blocks), fit$control)
}

# The fit, with all that it keeps of its posterior taken from the new one.
with_sample <- function(fit, model, posterior) {
  solved <- with_posterior(model, fit$control, posterior)
  sample <- sample_of(solved)
  hyper <- replace(fit$hyper, colnames(sample$hyper), apply(sample$hyper, 2, median))
  family <- with_parameter(fit, as_parameter(fit, apply(sample$parameter, 2, median)))$family
  revise(
    fit,
    posterior = posterior, family = family, hyper = hyper,
    coefficients = replace(fit$coefficients, TRUE, colMeans(sample$coefficients)),
    sd = column_sds(sample$coefficients), sets = correlated_sets(solved),
    parameters = revise(fit$parameters, maximised = logical(length(fit$parameters$name)))
  )
}

# A row for each coefficient or hyperparameter of these `roles` in a sampled fit.
convergence_table <- function(fit, roles) {
  rows <- parameters_in(fit, roles)
  at <- rows$position + (rows$role != "coefficient") * coefficient_count(fit)
  `rownames<-`(sampling_of(fit)$convergence[at, , drop = FALSE], rows$name)
}

# What is wrong with the chains, or NULL.
describe_mixing <- function(fit) {
  table <- convergence_table(fit, c("coefficient", hyper_roles))
  draws <- sampling_of(fit)$draws
  apart <- which(table[, "rhat"] > 1.05)
  few <- which(table[, "ess"] < min(400, draws / 10))
  worst <- function(rows) list_names(rownames(table)[rows[order(table[rows, "ess"])]], 3)
  cause <- if (length(apart) > 0) {
    largest <- round(max(table[apart, "rhat"]), 2)
    paste0("disagree on ", worst(apart), " (`rhat` up to ", largest, ")")
  } else if (length(few) > 0) {
    paste0("mix slowly for ", worst(few), " (`ess` down to ", big(min(table[few, "ess"])), ")")
  }
  if (!is.null(cause)) {
    paste0(
      "The chains ", cause, ", so these results may be wrong. Sample again with `draws = ",
      sprintf("%.0f", max(4 * draws, 4000)), "`. If that does not help, use narrower priors or ",
      "fewer hyperparameters."
    )
  }
}
