# The dispersion of a quasi-likelihood: Pearson's statistic over the residual degrees of freedom.
# Both depend on the fit, and so on the dispersion, and the two are brought to agree.

most_dispersion_rounds <- 20

# A step of R/fit-policy.R. The attempt's `estimate` is list(value, settled).
estimate_dispersion <- function(task, solve) {
  if (!family_traits(task$model)$by_moments || !is.null(task$model$family$parameter)) {
    return(solve(task))
  }
  found <- settle_dispersion(task, solve)
  attempt <- solve(revise(task, model = with_parameter(task$model, found$value)))
  revise(attempt, estimate = list(value = c(dispersion = found$value), settled = found$settled))
}

warn_of_dispersion <- function() {
  warn(
    "search", "Pearson's estimate of the dispersion did not settle: the predictors can nearly ",
    "reproduce the response, or leave it undetermined. Use fewer of them, or a family with no ",
    "dispersion."
  )
}

# The secant method on the logarithm. Returns list(value, settled).
settle_dispersion <- function(task, solve) {
  model <- task$model
  task <- with_control(revise(task, trial = FALSE), tol = max(task$control$tol, 1e-3))
  first <- at <- family_hyperparameters(model$rows$summary, model$family)$start
  # Columns that can reproduce the response would take the estimate to zero. One more row then holds
  # it back, whose residual is that of a model with no predictors; nor may it exceed that model's.
  spare <- coefficient_count(model) + count_effects(ask_blocks(model$blocks, "terms")) >=
    model$rows$n
  last <- NULL
  for (round in seq_len(most_dispersion_rounds)) {
    task <- revise(task, model = with_parameter(model, exp(at)))
    attempt <- suppressWarnings(solve(task), classes = "epreg_warning")
    sums <- sum_over_rows(attempt$solved, "pearson_sums")
    freedom <- max(model$rows$n - sums$leverage, 1e-9) + spare
    estimate <- log(max(sums$pearson + spare * exp(first), 1e-300) / freedom)
    step <- min(estimate, if (spare) first) - at
    # An estimate follows the dispersion that its fit was given at this rate.
    rate <- if (!is.null(last)) min(max(1 + (step - last$step) / (at - last$at), -10), 0.9)
    move <- if (is.null(rate) || (rate > 0 && abs(step) > 1)) step else step / (1 - rate)
    if (abs(move) * max(abs(rate %||% 1), 0.01) < 0.003) {
      return(list(value = exp(at + move), settled = TRUE))
    }
    if (!isTRUE(at + move > first - 25 && at + move < first + 12)) break
    last <- list(at = at, step = step)
    at <- at + move
  }
  list(value = exp(at), settled = FALSE)
}

# See sum_over_rows().
pearson_sums <- function(family, response, marginals) {
  law <- marginals$law
  list(
    pearson = pearson_sum(family, response, law_mean(law), law_var(law)),
    leverage = sum(marginals$leverages)
  )
}
