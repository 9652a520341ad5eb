#' Evidence, hyperparameters and leave-one-out predictions
#'
#' These come with the fit and need no refitting.
#'
#' @section Hyperparameters:
#' The posterior is averaged over learned scales and dispersions, so intervals, predictions, draws,
#' the evidence and leave-one-out all allow for their uncertainty. They have these priors:
#'
#' | Value | Prior |
#' | --- | --- |
#' | `scale` | Half-t with 3 degrees of freedom on the sd of the group's part of the predictor |
#' | `sigma` | Log-normal, with a log sd of 30, on `sigma / sd(y)` |
#' | `shape` | The same on `1 / sqrt(shape)` |
#' | `size` | Half-Cauchy on `1 / sqrt(size)` |
#' | `precision`, `dispersion` | As `shape` and `sigma^2`; a quasi-likelihood's is plugged in |
#' | Cutpoints | The intercept's, on the one nearest the median; that of `shape` on each gap |
#'
#' Those of [the priors for a few large effects][ep_adaptive] and of [random terms][ep_random] are
#' on their own pages. The half-t has the scale of [the link's unit][ep_default_prior], and ends
#' at 100 for a proportion or an ordered response.
#' The prior of `sigma` is nearly flat in its logarithm, which gives
#' [lm()]'s t intervals. With as many coefficients as observations the data cannot rule out a
#' perfect fit, so `sigma` and its like then get the half-t too; censored rows do not count here. A
#' size or a shape can have a very long right tail: read its median and interval, rather than its
#' mean and sd.
#'
#' One hyperparameter is integrated by quadrature. For two or more, the evidence is interpolated
#' between runs of EP and then sampled, with no use of R's random numbers. An end of a
#' hyperparameter's interval is then typically within 0.1 posterior sd. It can be several times
#' further off where it lies in a long, thin tail, as when the data barely separate two variances.
#' Draws from [as.matrix()][ep_glm-rstantools] keep the dependence between hyperparameters, and take
#' them from a sample of 2,000 points. So their quantiles in a long tail can be 0.3 sd from the
#' summary's, which are the more accurate.
#' With under about 15 rows, leaving one out can move a dispersion beyond the points used, and that
#' row's `elpd` is then too high.
#'
#' `ep_control(hyper = "maximise")` plugs in the values of highest evidence instead. The evidence is
#' then a maximum, and `ep_loo()` keeps the values that were learned from all rows.
#'
#' @section Leave-one-out under a mixture:
#' A row's cavity keeps the approximation of the prior as all rows left them, so it does not allow
#' for other columns being chosen without that row. Under [ep_adaptive()], the mean log loss from
#' `ep_loo()` was within 0.005 of that of ten real folds on two data sets of fewer columns than
#' rows, and 0.024 too low on one of 300 x 9,035.
#'
#' @param fit A fit from [ep_glm()].
#' @param whole_rows A weight above 1 counts identical observations. By default one of them is left
#'   out, as if the row were repeated. `TRUE` leaves them all out together, which suits a row that
#'   is a cluster. The trials of a binomial row are always left out together, and so is a row among
#'   fractional weights whose mean is at most 2, such as scaled survey weights.
#' @return
#' * `ep_evidence()`: the log marginal likelihood, with every constant. A quasi-likelihood has none.
#' * `ep_hyper()`: the posterior medians of what was learned, named among `scale` (or
#'   `scale[group]`), `large`, `sd`, `expected`, `shape`, `size`, `sigma`, `precision` and
#'   `dispersion`, [cutpoints][ep_families] and [those of random terms][ep_mixed]. It is empty if
#'   nothing was. Their intervals are in `summary(fit)$hyper`.
#' * `ep_loo()`: a data frame with a row for each row of the data. `elpd` is its log predictive
#'   density given the other observations, and `mean` and `sd` describe its linear predictor given
#'   them. `elpd` is summed over the observations that a weight counts, so a weight of 0 gives 0.
#'   It prints as its total, the standard error of that, and its worst rows.
#' @seealso [ep_compare()]
#' @examples
#' fit <- ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_ridge())
#' ep_evidence(fit)
#' ep_hyper(fit)
#' ep_loo(fit)
#' @export
ep_evidence <- function(fit) {
  fit <- current_fit(fit)
  if (is.na(fit$evidence)) {
    abort("family", "A quasi-likelihood has no evidence. Compare fits by `ep_loo()`.")
  }
  fit$evidence
}

#' @rdname ep_evidence
#' @export
ep_hyper <- function(fit) current_fit(fit)$hyper
