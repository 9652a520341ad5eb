# The dispersion of a quasi-likelihood: Pearson's statistic over the residual degrees of freedom.
# Both depend on the fit, and so on the dispersion, and the two are brought to agree.

fit_quasi <- function(model, control) {
  if (!is.null(model$family$parameter)) {
    return(replace(fit_posterior(model, control), "evidence", NA_real_))
  }
  found <- settle_dispersion(model, control)
  model$family$parameter <- found$value
  fit <- fit_posterior(model, control)
  fit$evidence <- NA_real_
  fit$hyper <- c(fit$hyper, dispersion = found$value)
  if (!found$settled) {
    fit$converged <- FALSE
    warn(
      "search", "Pearson's estimate of the dispersion did not settle: the predictors can nearly ",
      "reproduce the response, or leave it undetermined. Use fewer of them, or a family with no ",
      "dispersion."
    )
  }
  fit
}

# The secant method on the logarithm. Returns list(value, settled).
settle_dispersion <- function(model, control) {
  control$tol <- max(control$tol, 1e-3)
  first <- at <- unknown_parameter(model$summary, model$family)$start
  # Columns that can reproduce the response would take the estimate to zero. One more row then holds
  # it back, whose residual is that of a model with no predictors; nor may it exceed that model's.
  spare <- length(model$design$names) + count_effects(model$design$random) >= model$summary$rows
  last <- NULL
  for (round in 1:20) {
    model$family$parameter <- exp(at)
    sums <- pearson_sums(model, control)
    freedom <- max(model$summary$rows - sums$leverage, 1e-9) + spare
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

# Returns list(pearson, leverage), from a fit at the model's dispersion.
pearson_sums <- function(model, control) {
  fit <- suppressWarnings(fit_and_widen(model, control)$fit, classes = "epreg_warning")
  remote <- model$remote
  if (is.null(remote)) pearson_in_memory(fit) else remote$sum("pearson", central_law(fit))
}

pearson_in_memory <- function(fit) {
  law <- linear_law(fit, prediction_rows(fit, NULL), "sd")
  pearson <- pearson_sum(fit$family, fit$response, law_mean(law), law_var(law))
  list(pearson = pearson, leverage = sum(leverages(fit)))
}

# Under a weak prior, posterior means solve glm()'s equations. A wide normal law overstates one.
pearson_sum <- function(family, response, mean, var) {
  traits <- traits_of(family)
  var <- pmin(var, if (is.null(traits$domain)) 1 else Inf)
  mean <- (traits$solving_mean %||% traits$mean)(mean, var)
  weights <- (response$weights %||% 1) * (response$precision %||% 1)
  terms <- weights * (response$y - mean)^2 / traits$variance(mean, 1)
  sum(terms[weights > 0 & response$y != mean])
}

pearson_shard <- function(job, shard, request) {
  rows <- shard_marginals(job, shard, request)
  list(
    pearson = pearson_sum(job$family, rows$response, rows$mean, rows$var),
    leverage = sum(shard$sites$precision * rows$var)
  )
}
