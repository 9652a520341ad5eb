# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

#' Posterior predictions, as in rstanarm
#'
#' Methods for the generics of rstantools. They use [the fit's own draws][as.matrix.ep_glm], so the
#' rows of two calls pair, with each other and with those of `as.matrix()`. `posterior_predict()`
#' adds new noise to those draws in each call, from R's random numbers. The two intervals are
#' computed from the posterior itself, with no draws.
#'
#' @param object A fit from [ep_glm()].
#' @param newdata,offset,trials,weights,re.form,allow.new.levels As in [predict.ep_glm()]. For
#'   `log_lik()`, `newdata` must hold the response, so the fit must be from a formula; each of its
#'   rows counts once.
#' @param ndraws,draws The number of draws, by either name, as in [ep_draws()].
#' @param seed A seed for other draws than the fit's own. Calls with the same `seed` and `ndraws`
#'   pair. R's random numbers are left as they were.
#' @param fun A function to apply to the results.
#' @param transform Whether to apply the inverse link.
#' @param prob The probability inside the intervals.
#' @param pars,regex_pars Coefficients or [hyperparameters][ep_hyper], by name or by regular
#'   expression. By default, the coefficients.
#' @param ... Must be empty.
#' @return
#' * `posterior_linpred()`, `posterior_epred()`, `posterior_predict()` and `log_lik()`: a matrix
#'   with a row for each draw and a column for each observation. For an ordinal fit,
#'   `posterior_epred()` has a third dimension for the levels, and `posterior_predict()` gives
#'   their numbers. `log_lik()` leaves out the rows that were dropped, even under `na.exclude`.
#' * `posterior_interval()`: as [confint.ep_glm()].
#' * `predictive_interval()`: for each observation, the interval of `posterior_predict()`.
#' * `bayes_R2()`: draws of the variance of the fitted means, over that plus the mean variance of a
#'   response around its own.
#' @seealso [prior_summary()][ep_priors], [pp_check()][ep_glm-bayesplot], [loo()][ep_glm-loo]
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' fit <- ep_glm(breaks ~ wool + tension, "negbin", warpbreaks)
#' dim(rstantools::posterior_predict(fit, ndraws = 100))
#' rstantools::posterior_interval(fit)
#' @name ep_glm-rstantools
#' @exportS3Method rstantools::posterior_linpred
posterior_linpred.ep_glm <- function(object, transform = FALSE, newdata = NULL, draws = NULL,
                                     offset = NULL, ndraws = draws, re.form = NULL,
                                     allow.new.levels = FALSE, seed = NULL, ...) {
  check_no_dots(...)
  check_flag(transform, "transform")
  fit <- current_fit(object)
  choice <- term_choice(fit, re.form, allow.new.levels)
  targets <- prediction_targets(fit, newdata, offset, NULL, choice)
  reported_draws(fit, targets, seeded_draws(fit, targets, ndraws, seed), transform)
}

# The fit's own linear draws, unless there is a seed.
seeded_draws <- function(fit, targets, ndraws, seed) {
  from_seed(seed, linear_draws(fit, targets, draw_count(fit, ndraws), own = is.null(seed)))
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::posterior_epred
posterior_epred.ep_glm <- function(object, newdata = NULL, draws = NULL, offset = NULL,
                                   ndraws = draws, re.form = NULL, allow.new.levels = FALSE,
                                   seed = NULL, ...) {
  posterior_linpred.ep_glm(
    object, TRUE, newdata, draws, offset, ndraws, re.form, allow.new.levels, seed, ...
  )
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::posterior_predict
posterior_predict.ep_glm <- function(object, newdata = NULL, draws = NULL, offset = NULL,
                                     trials = NULL, ndraws = draws, weights = NULL, re.form = NULL,
                                     allow.new.levels = FALSE, seed = NULL, fun = NULL, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  choice <- term_choice(fit, re.form, allow.new.levels)
  targets <- observation_targets(fit, newdata, offset, trials, weights, choice)
  ndraws <- draw_count(fit, ndraws)
  draws <- from_seed(seed, response_draws(fit, targets, ndraws, own = is.null(seed)))
  transformed(t(targets$restore(t(draws))), fun)
}

transformed <- function(values, fun) {
  with_context(match.fun(fun %||% identity), "argument", "Could not find `fun`")(values)
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::predictive_interval
predictive_interval.ep_glm <- function(object, prob = 0.9, newdata = NULL, draws = NULL,
                                       re.form = NULL, fun = NULL, seed = NULL, offset = NULL,
                                       trials = NULL, weights = NULL, allow.new.levels = FALSE,
                                       ...) {
  check_no_dots(...)
  check_level(prob, "prob")
  fit <- current_fit(object)
  choice <- term_choice(fit, re.form, allow.new.levels)
  targets <- observation_targets(fit, newdata, offset, trials, weights, choice)
  eta <- linear_law(fit, targets, "observation")
  ends <- family_traits(fit)$interval(fit$family, eta, targets$theta(law_parameters(fit)), prob)
  ends <- transformed(targets$restore(ends), fun)
  # A decreasing function swaps the ends.
  ends[] <- c(pmin(ends[, 1], ends[, 2]), pmax(ends[, 1], ends[, 2]))
  `colnames<-`(ends, paste0(percent_ends(prob), "%"))
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::bayes_R2
bayes_R2.ep_glm <- function(object, ..., re.form = NULL, draws = NULL, ndraws = draws,
                            seed = NULL) {
  check_no_dots(...)
  fit <- fit_with_rows(object, "`bayes_R2()`")
  if (is.null(family_traits(fit)$variance)) {
    abort("family", "An R-squared needs a response with a mean and a variance. Use `loo()`.")
  }
  targets <- prediction_targets(fit, NULL, choice = term_choice(fit, re.form))
  at_targets <- linear_map(fit, targets)
  shares <- function(draws, numbers) {
    in_chunks(length(numbers), ceiling(2e7 / row_count(fit)), function(some) {
      explained_shares(fit, at_targets(draws_at(draws, some)))
    })
  }
  unlist(from_seed(seed, over_draws(fit, draw_count(fit, ndraws), is.null(seed), shares)))
}

# For each of the `draws` of linear_draws(). A binomial row is a count of successes.
explained_shares <- function(fit, draws) {
  traits <- family_traits(fit)
  copies <- row_copies(fit)
  used <- copies > 0
  weights <- row_weights(fit)[used] / sum(row_weights(fit))
  trials <- fit$rows$response$trials[used] %||% 1
  vapply(seq_along(draws$parameters), function(i) {
    mean <- traits$inverse(draws$values[i, used])
    theta <- row_theta(fit, draws$parameters[[i]])[used]
    apart <- trials * mean - sum(weights * trials * mean)
    between <- sum(weights * apart^2) / (1 - 1 / sum(copies))
    between / (between + sum(weights * trials^2 * traits$variance(mean, theta)))
  }, 0)
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::log_lik
log_lik.ep_glm <- function(object, newdata = NULL, draws = NULL, offset = NULL, ndraws = draws,
                           trials = NULL, weights = NULL, re.form = NULL, allow.new.levels = FALSE,
                           seed = NULL, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  if (!is.null(newdata) && blueprint_of(fit)$kind != "formula") {
    abort("newdata", "`log_lik()` takes `newdata` only for a fit from a formula.")
  }
  if (!is.null(trials) && (is.null(newdata) || is_two_columns(fit))) {
    abort("argument", "`trials` is only for the proportions in `newdata`. These rows have theirs.")
  }
  choice <- term_choice(fit, re.form, allow.new.levels)
  targets <- observation_targets(fit, newdata, offset, trials, weights, choice)
  response <- if (targets$training) fit$rows$response else response_in(fit, newdata, targets)
  draws <- seeded_draws(fit, targets, ndraws, seed)
  theta <- rep_len(response$trials %||% draw_thetas(fit, targets, draws), length(draws$values))
  density <- t(draws$values)
  density[] <- log_likelihoods(family_traits(fit), response, density, theta)
  if (!is.null(response$weights)) {
    density <- density * response$weights
    density[response$weights == 0, ] <- 0
  }
  # The training rows that were dropped have no likelihood.
  t(if (targets$training) `rownames<-`(density, row_labels(fit)) else targets$restore(density))
}

response_in <- function(fit, newdata, targets) {
  terms <- blueprint_of(fit)$terms
  data <- order_matrices(as_new_frame(newdata), blueprint_of(fit))
  check_has_columns(intersect(all.vars(terms[[2]]), blueprint_of(fit)$row_variables), names(data))
  y <- take_rows(eval(terms[[2]], data, environment(terms)), targets$complete)
  levels <- fit$rows$response$levels
  if (!is.null(levels)) y <- with_levels(y, levels, deparse1(terms[[2]]))
  theta <- targets$theta(list(fit$family$parameter))[, 1]
  if (!is.null(targets$trials) || (has_trials(fit$rows$response) && !is_two_columns(fit))) {
    check_argument(is.numeric(y), y, deparse1(terms[[2]]), "proportions", "response")
    return(proportion_response(as.double(y), theta, NULL))
  }
  response <- as_response(y, fit$family, NULL, NULL, sum(targets$complete))
  family_traits(fit)$with_theta(response, fit$family$parameter, theta)
}

#' @rdname ep_glm-rstantools
#' @exportS3Method rstantools::posterior_interval
posterior_interval.ep_glm <- function(object, prob = 0.9, pars = NULL, ..., regex_pars = NULL) {
  check_level(prob, "prob")
  if (!is.null(regex_pars)) {
    fit <- current_fit(object)
    pars <- chosen_names(parameters_in(fit, c("coefficient", hyper_roles))$name, pars, regex_pars)
  }
  bounds <- confint(object, pars, prob, ...)
  `colnames<-`(bounds, sub(" ", "", colnames(bounds)))
}

# nolint end
