#' Priors for a few large effects
#'
#' These priors shrink small effects hard and leave large ones nearly alone.
#'
#' * `ep_adaptive()` is [ep_ridge()] plus a learned number of large effects. It needs no tuning,
#'   and suits both dense and sparse truths.
#' * `ep_spike_slab()` makes each slope exactly zero, or normal.
#' * `ep_horseshoe()` is the regularised horseshoe of Piironen and Vehtari (2017).
#' * `ep_student()` and `ep_laplace()` are fixed priors with long tails, in the data's own units.
#'
#' The first two give [inclusion probabilities][ep_inclusion]. All serve every family, and give each
#' slope an interval from its own mixture.
#'
#' @section The priors in full:
#' Sizes are for one sd of a predictor, unless `standardize = FALSE`. A unit is 1, or `sd(y)` for
#' the Gaussian family. There are p shrunk slopes.
#'
#' | Prior | A slope | Learned, as named in [ep_hyper()] |
#' | --- | --- | --- |
#' | Adaptive | Normal, plus a normal of sd 1 unit if large | `scale`, as the ridge's; `large` |
#' | Spike and slab | Zero, or normal | `sd`, half-t(3) in units; `expected` |
#' | Horseshoe | Normal, with sd `1 / sqrt(1 / (scale * l)^2 + 1 / slab^2)` | `scale` |
#'
#' `large` and `expected` are p times the chance of an effect. They have the prior density
#' `1 / (1 + x / 3)^2` up to p / 2: from 0.05 for `expected`, and from 1.5 for `large` (or p / 4, if
#' that is less). In the horseshoe each `l` is half-Cauchy. So is `scale`, around
#' `expected / (p - expected)` times the standard error of the mean linear predictor, which is
#' `1 / sqrt(n)` for a binomial family. These values are integrated out even under
#' `ep_control(hyper = "maximise")`.
#'
#' @section Two methods:
#' The summary names the one that was used.
#'
#' *Coefficient-wise EP* approximates each coefficient's prior by a normal factor. This is the more
#' accurate method, but it may not settle where columns compete for one effect, as in wide data. A
#' horseshoe, t or Laplace fit then warns, and names the columns. Under the horseshoe, correlated
#' columns and few rows can misplace an interval's end by half a posterior sd, and more columns than
#' rows by over one.
#'
#' *Single-effect components* hold up to 100 large effects, each of which picks among all columns.
#' The adaptive and spike-and-slab priors take them when that method does not settle, when a likely
#' column has a correlation above 0.95 with another, or when there are over ten columns a row. They
#' undercount weak effects, and can merge real ones on very correlated columns, such as a
#' spectrum's; the summary says so if a ridge then has far more evidence. They stop at 50 times
#' `tol`, learn no noise below a millionth of a unit, and need the rows in memory: shards use
#' coefficient-wise EP alone.
#'
#' @section Predictions and draws:
#' A coefficient that is very likely zero has the interval 0 to 0. The intercept is taken as normal
#' given the hyperparameters, but for the correction of skewness. A prediction has the variance that
#' [vcov()][ep_glm-methods] gives it, which includes the doubt about which columns have an effect,
#' and takes its shape from the coefficients' mixtures. [ep_draws()] follow each coefficient's
#' mixture, and the draws behind predictions are made from them.
#'
#' The dependence between coefficients is rougher than their marginals. Where columns that compete
#' for one effect have correlations of 0.8 or more, the sd of a prediction can be half or twice the
#' exact one, and further off under single effects or in a wide fit that is nearly separated. Draws
#' of a prediction, as from `posterior_linpred()`, are at most about a tenth wider than `predict()`
#' says, and can be narrower. A sum of such columns' `ep_draws()` can be far too wide.
#'
#' Under a log link, a horseshoe, t or Laplace prior can leave the response with no finite mean. The
#' mean response is then that of a normal linear predictor with the same mean and variance.
#'
#' @inheritParams ep_normal
#' @param standardize Whether sizes are for one sd of each predictor, rather than for one of its own
#'   units.
#' @param expected A prior guess of the number of effects, below the number of shrunk slopes. With
#'   `NULL` the spike and slab learns it, and the horseshoe guesses 3, or p / 2 if that is less.
#' @param sd The slab's sd, in the units of the linear predictor. `NULL` learns it.
#' @param slab The sd that holds the largest effects, in units.
#' @param df The degrees of freedom; 1 is the Cauchy.
#' @param scale Given as the `sd` of [ep_normal()] is. `NULL` takes the sds of
#'   [the weak default][ep_default_prior]. The Laplace density is `exp(-|x| / scale) / (2 scale)`.
#' @return An object of class `ep_prior`, for the `prior` of [ep_glm()].
#' @references Piironen, J. and Vehtari, A. (2017). Sparsity information and regularization in the
#'   horseshoe and other shrinkage priors. *Electronic Journal of Statistics* 11, 5018-5051.
#' @seealso `vignette("selection")`
#' @examples
#' fit <- ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_spike_slab())
#' summary(fit)
#' ep_glm(mpg ~ ., "gaussian", mtcars, prior = ep_horseshoe(keep = "wt"))
#' ep_glm(am ~ wt + hp, "logit", mtcars, prior = ep_student(df = 7))
#' @export
ep_adaptive <- function(groups = NULL, standardize = TRUE, keep = NULL) {
  shrinking_prior("adaptive", list(groups = checked_groups(groups)), standardize, keep)
}

#' @rdname ep_adaptive
#' @export
ep_spike_slab <- function(expected = NULL, sd = NULL, standardize = TRUE, keep = NULL) {
  if (!is.null(expected)) check_size(expected, "expected")
  if (!is.null(sd)) check_size(sd, "sd")
  shrinking_prior("spike_slab", list(expected = expected, sd = sd), standardize, keep)
}

#' @rdname ep_adaptive
#' @export
ep_horseshoe <- function(expected = NULL, slab = 2.5, standardize = TRUE, keep = NULL) {
  if (!is.null(expected)) check_size(expected, "expected")
  check_size(slab, "slab")
  shrinking_prior("horseshoe", list(expected = expected, slab = slab), standardize, keep)
}

#' @rdname ep_adaptive
#' @export
ep_student <- function(df = 3, scale = NULL) {
  check_argument(is_number(df) && df >= 0.5, df, "df", "a finite number of at least 0.5", "prior")
  long_tailed_prior("student", list(df = df), scale)
}

#' @rdname ep_adaptive
#' @export
ep_laplace <- function(scale = NULL) long_tailed_prior("laplace", list(), scale)

check_size <- function(value, name) {
  check_argument(
    is_number(value) && value >= 1e-30 && value <= 1e30, value, name,
    "one positive number, from 1e-30 to 1e30", "prior"
  )
}

long_tailed_prior <- function(kind, fields, scale) {
  check_argument(
    is.null(scale) || (is_positive(scale) && !is.matrix(drop(scale))), scale, "scale",
    "positive, from 1e-100 to 1e100", "prior"
  )
  structure(c(fields, list(scale = drop(scale))), class = c(paste0("ep_", kind), "ep_prior"))
}
