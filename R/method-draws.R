#' Draw from the posterior
#'
#' `ep_draws()` gives draws of the coefficients, which follow their corrected marginals, or
#' [their mixtures][ep_adaptive]. A wide fit takes O(np) a draw and forms no p x p matrix.
#' `simulate()` gives posterior predictive draws of the responses, each from a new draw of the
#' coefficients. Both use R's random numbers.
#'
#' @param fit,object A fit from [ep_glm()].
#' @param ndraws,nsim The number of draws.
#' @param parm Coefficients, by name or position. All by default.
#' @param random Whether to add the random effects of a [mixed model][ep_mixed], with names such as
#'   `b[(Intercept) herd:3]`.
#' @param learned Whether to add the values of [ep_hyper()], last. Each has its own marginal law,
#'   and goes with the coefficients as far as the fit's points of integration show. One that was
#'   plugged in is constant.
#' @param seed As in [simulate()].
#' @param re.form The random terms that keep their groups: `NULL` for all, `NA` for none, or a
#'   formula of some. As in lme4, the others get new effects from the population in each
#'   simulation. Correlated effects are kept or drawn together. Note that lme4's default is `NA`.
#' @param newdata,allow.new.levels,offset,trials,weights As in [predict.ep_glm()].
#' @param ... Must be empty.
#' @return `ep_draws()` gives a matrix with a row for each draw. `simulate()` gives a data frame
#'   with a column for each: a factor if the response was one, and successes if it had trials.
#'   Times are not censored.
#' @examples
#' fit <- ep_glm(am ~ wt + hp, "logit", mtcars)
#' draws <- ep_draws(fit, 1000)
#' mean(draws[, "hp"] > 0)
#' head(simulate(fit, nsim = 3))
#' @export
ep_draws <- function(fit, ndraws = 4000, parm, random = FALSE, learned = FALSE) {
  fit <- current_fit(fit)
  check_count(ndraws, "ndraws")
  check_flag(random, "random")
  check_flag(learned, "learned")
  hidden <- if (learned) hidden_intercept(fit)
  positions <- c(hidden, coefficient_positions(fit, parm))
  draws <- if (random) {
    draws_with_effects(mixed_fit(fit, "`random = TRUE`"), ndraws, positions)
  } else {
    count <- length(fit$sd)
    check_memory(
      ndraws * as.double(if (are_few(positions, count)) length(positions) else count),
      paste(big(ndraws), "draws"), "Take fewer, choose under 500 coefficients with `parm`"
    )
    named_draws(fit, ndraws, positions)
  }
  if (!learned || length(fit$hyper) == 0) {
    return(draws$values)
  }
  values <- learned_draws(fit, draws$component, draws$values[, seq_along(hidden)])
  if (length(hidden) > 0) draws$values <- draws$values[, -1, drop = FALSE]
  cbind(draws$values, `colnames<-`(values, learned_labels(fit)))
}

# Returns list(values, component, effects). The values are named where they lie, since a copy would
# double the memory of a wide fit's draws.
named_draws <- function(fit, ndraws, positions, random = FALSE) {
  draws <- coefficient_draws(fit, ndraws, positions)
  if (random) draws$effects <- effect_draws(fit, draws)
  dimnames(draws$values) <- list(NULL, names(fit$coefficients)[positions])
  draws
}

draws_with_effects <- function(fit, ndraws, positions) {
  all <- seq_along(fit$sd)
  check_memory(
    3 * ndraws * (length(all) + count_effects(fit$random)),
    paste(big(ndraws), "draws of each random effect"), "Take fewer"
  )
  draws <- named_draws(fit, ndraws, all, random = TRUE)
  effects <- t(reported_effects(fit$random, draws$effects))
  colnames(effects) <- effect_names(fit$random)
  list(
    values = cbind(draws$values[, positions, drop = FALSE], effects), component = draws$component
  )
}

# Joint draws of the linear predictors of prediction_rows(), in the form of coefficient_draws().
# What a `hidden` intercept adds to each is given too.
linear_draws <- function(fit, rows, ndraws) {
  check_count(ndraws, "ndraws")
  x <- rows$x
  check_memory(as.double(ndraws) * nrow(x), paste(big(ndraws), "draws of each row"), "Take fewer")
  law <- if (has_shapes(fit) || !is.null(rows$terms)) linear_law(fit, rows, "response")
  shares <- if (has_mixture(fit) && nrow(x) > 0) kept_shares(fit, rows)
  tabled <- any(has_table(law))
  size <- if (tabled) max(ndraws, fewest_ranked) else ndraws
  count <- length(fit$sd) + count_effects(rows$terms)
  batches <- in_chunks(size, max(1, floor(2e7 / count)), function(batch) {
    draws <- coefficient_draws(fit, length(batch), seq_along(fit$sd), any(shares < 1))
    slopes <- if (fit$add_ones) draws$values[, -1, drop = FALSE] else draws$values
    eta <- if (is.matrix(x)) {
      multiply(slopes, x, t_right = TRUE, on = fit_machine(fit))
    } else {
      t(design_times(x, t(slopes), fit_machine(fit)))
    }
    if (fit$add_ones) eta <- eta + draws$values[, 1]
    if (!is.null(rows$terms)) eta <- eta + random_part_draws(fit, rows$terms, draws)
    eta <- tempered(eta, draws$change, shares, fit, rows)
    hidden <- rowSums(draws$values[, hidden_intercept(fit), drop = FALSE])
    list(list(eta = eta, component = draws$component, hidden = hidden))
  })
  eta <- unname(do.call(rbind, lapply(batches, `[[`, "eta")))
  eta <- eta + rep(rep_len(rows$offset, nrow(x)), each = nrow(eta))
  if (tabled) eta <- reshape_predictions(eta, law)[seq_len(ndraws), , drop = FALSE]
  joined <- function(name) unlist(lapply(batches, `[[`, name))[seq_len(ndraws)]
  list(values = eta, component = joined("component"), hidden = joined("hidden"))
}

# A row that is `chosen` more than once gets responses of its own each time.
response_draws <- function(fit, rows, ndraws, chosen = seq_len(nrow(rows$x))) {
  draws <- linear_draws(fit, rows, ndraws)
  theta <- t(rows$theta)[draws$component, chosen, drop = FALSE]
  matrix(family_traits(fit)$random(draws$values[, chosen, drop = FALSE], theta), ndraws)
}

#' @rdname ep_draws
#' @export
simulate.ep_glm <- function(object, nsim = 1, seed = NULL, ..., newdata = NULL, re.form = NULL,
                            allow.new.levels = FALSE, offset = NULL, trials = NULL,
                            weights = NULL) {
  check_no_dots(...)
  check_count(nsim, "nsim")
  fit <- if (is.null(newdata)) fit_with_rows(object, "`simulate()`") else current_fit(object)
  choice <- term_choice(fit, re.form, allow.new.levels, redraw = TRUE)
  rows <- observation_rows(fit, newdata, offset, trials, weights, choice)
  state <- if (is.null(seed)) random_state() else structure(seed, kind = as.list(RNGkind()))
  draws <- as.data.frame(rows$restore(t(from_seed(seed, response_draws(fit, rows, nsim)))))
  names(draws) <- paste0("sim_", seq_len(nsim))
  levels <- fit$response$levels
  ordered <- family_traits(fit)$ordered
  if (!is.null(levels) && !family_traits(fit)$quasi && is.null(trials)) {
    draws[] <- lapply(draws, factor, seq_along(levels) - !ordered, levels, ordered = ordered)
  }
  structure(draws, seed = state)
}

random_state <- function() {
  if (!exists(".Random.seed", globalenv())) runif(1)
  get(".Random.seed", globalenv())
}

# With a seed, the user's own stream of random numbers is left as it was.
from_seed <- function(seed, expr) {
  if (!is.null(seed)) {
    check_argument(
      is_number(seed) && abs(seed) <= .Machine$integer.max, seed, "seed", "NULL or a whole number"
    )
    before <- random_state()
    on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter.
    set.seed(seed)
  }
  expr
}
