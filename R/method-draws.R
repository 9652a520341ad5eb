#' Draw from the posterior
#'
#' `ep_draws()` gives posterior draws of the coefficients, from which you can compute the posterior
#' of any function of them. `simulate()` gives new responses, each set from a new draw. Both use R's
#' random numbers, so every call gives new draws. For draws that are the same in every call, and
#' pair with those of predictions, use [as.matrix()][as.matrix.ep_glm].
#'
#' @param fit,object A fit from [ep_glm()].
#' @param ndraws,nsim The number of draws. `NULL` gives 4,000, or all those of a fit from
#'   [ep_sample()].
#' @param parm Coefficients, by name or position. All by default.
#' @param random Whether to add the random effects of a [mixed model][ep_mixed], with names such as
#'   `b[(Intercept) herd:3]`.
#' @param learned Whether to add the [hyperparameters][ep_hyper], as the last columns. Under EP
#'   the coefficients' means move with them, but their spread follows only roughly: a random effect
#'   does not vanish in a draw whose sd is near zero.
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
ep_draws <- function(fit, ndraws = NULL, parm, random = FALSE, learned = FALSE) {
  fit <- current_fit(fit)
  ndraws <- draw_count(fit, ndraws)
  columns <- draw_columns(fit, parm, random, learned)
  check_draws_memory(ndraws, columns)
  count <- coefficient_count(fit)
  chosen <- columns$position[columns$role == "coefficient"]
  if (!random && !are_few(chosen, count)) {
    check_memory(
      ndraws * as.double(count), paste(big(ndraws), "draws"),
      "Take fewer, choose under 500 coefficients with `parm`"
    )
  }
  if (!random && !any(columns$role %in% hyper_roles)) {
    return(named_draws(fit, ndraws, chosen))
  }
  positions <- if (random) seq_len(count) else c(unreported_positions(fit), chosen)
  draws <- joint_draws(fit, ndraws, positions)
  `colnames<-`(column_draws(fit, draws, positions, columns), columns$name)
}

# The values are named where they lie, since a copy would double the memory of a wide fit's draws.
named_draws <- function(fit, ndraws, positions) {
  draws <- coefficient_draws(fit, ndraws, positions)
  dimnames(draws$values) <- list(NULL, names(fit$coefficients)[positions])
  draws$values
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
  targets <- observation_targets(fit, newdata, offset, trials, weights, choice)
  state <- if (is.null(seed)) random_state() else structure(seed, kind = as.list(RNGkind()))
  draws <- as.data.frame(targets$restore(t(from_seed(seed, response_draws(fit, targets, nsim)))))
  names(draws) <- paste0("sim_", seq_len(nsim))
  levels <- fit$rows$response$levels
  traits <- family_traits(fit)
  if (!is.null(levels) && is_whole(traits) && is.null(trials)) {
    draws[] <- lapply(draws, traits$as_factor, levels)
  }
  structure(draws, seed = state)
}
