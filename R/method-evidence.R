#' Evidence, hyperparameters and leave-one-out predictions
#'
#' `ep_evidence()` gives the log marginal likelihood, `ep_hyper()` the estimates of the
#' hyperparameters, and `ep_loo()` leave-one-out cross-validation. None of them refits the model.
#'
#' @section Hyperparameters:
#' Intervals, predictions, draws and the evidence all allow for the hyperparameters' uncertainty,
#' unless you choose `ep_control(hyper = "maximise")`. The summary prints their priors in numbers.
#' `prior_aux` states that of [the family's parameter][ep_exponential]. The defaults are these:
#'
#' * `scale` is half-t(3) in [the link's units][ep_glossary], on the sd of the shrunk part of the
#'   linear predictor.
#' * `sigma`, `shape`, `precision` and `dispersion` are nearly flat in the logarithm, which gives
#'   [lm()]'s intervals. They are half-t(3) if the model can fit the data exactly.
#' * `1 / sqrt(size)` is half-Cauchy.
#' * The middle cutpoint has the intercept's prior, and each gap is nearly flat in the logarithm.
#'
#' [ep_adaptive()] and [ep_random()] describe the others. A size or shape can have a very long tail,
#' so report its median and interval.
#'
#' With two or more hyperparameters, an end of their intervals is typically accurate to 0.1
#' posterior sd. In a long tail it can be several times further off, and the quantiles of draws are
#' rougher than the summary's.
#'
#' @section Leaving out groups:
#' Leaving out a row judges predictions for groups that were seen. To judge those for a new subject,
#' site or year, give `group`. It need not be in the model. If it has fixed effects, a group's own
#' is predicted by its prior alone.
#'
#' A group that moves the posterior very far gets a warning. Its exact value is
#' `ep_evidence(fit) - ep_evidence(update(fit, subset = g != "its label"))`, provided that you have
#' [stated every prior][ep_priors], since the defaults depend on the rows.
#'
#' @section Limits of leave-one-out:
#' It is somewhat optimistic in three cases: with under about 15 rows, with plugged-in
#' hyperparameters, and on wide data under a prior that selects predictors, since the selection is
#' not repeated without the row. The last two matter more for whole groups. The values of
#' [an iterative fit][ep_iterative] have a Monte Carlo error.
#'
#' @param fit A fit from [ep_glm()].
#' @param whole_rows By default, one of the identical observations that a weight counts is left out.
#'   `TRUE` leaves them all out, which suits a row that is a cluster. A binomial row's trials are
#'   always left out together, and so is a row among fractional weights whose mean is at most 2.
#' @param group To leave out groups of rows whole: a formula such as `~g` or `~g:h`, or a label for
#'   each row. A variable that the model does not use needs the fit's `data`, unchanged.
#' @return
#' * `ep_evidence()`: a number, which includes every constant. A quasi-likelihood has none, and
#'   nor has a fit with a flat prior.
#' * `ep_hyper()`: a named vector of posterior medians, which may be empty. Their intervals are in
#'   `summary(fit)$hyper`.
#' * `ep_loo()`: a data frame with a row for each row of the data. `elpd` is its log predictive
#'   density, summed over the observations that its weight counts. `mean` and `sd` describe its
#'   predicted linear predictor. It prints as a total, with the worst rows. With `group` it has a
#'   row for each group: the joint log predictive density `elpd` of its `rows`, and whether that is
#'   `reliable` to about 0.5.
#' @seealso [ep_compare()]
#' @examples
#' fit <- ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_ridge())
#' ep_evidence(fit)
#' ep_hyper(fit)
#' ep_loo(fit)
#' ep_loo(ep_glm(extra ~ group + (1 | ID), "gaussian", sleep), group = ~ID)
#' @export
ep_evidence <- function(fit) {
  fit <- current_fit(fit)
  check_has_likelihood(fit, "The evidence")
  if (!is.null(improper_positions(fit))) {
    abort("prior", "A fit with a flat prior has no evidence. State a finite sd, or use `ep_loo()`.")
  }
  if (is.na(fit$evidence)) {
    abort("family", "A quasi-likelihood has no evidence. Compare fits by `ep_loo()`.")
  }
  fit$evidence
}

#' @rdname ep_evidence
#' @export
ep_hyper <- function(fit) current_fit(fit)$hyper
