#' Priors for variable selection, and with long tails
#'
#' These priors shrink small effects strongly and leave large ones nearly alone.
#' `vignette("selection")` shows how to choose among many predictors with them.
#'
#' * `ep_adaptive()` is a ridge prior plus a few large effects. It suits both many small effects and
#'   a few large ones, so try it first.
#' * `ep_spike_slab()` makes each slope exactly zero, or normal.
#' * `ep_horseshoe()` is the regularised horseshoe of Piironen and Vehtari (2017).
#' * `ep_student()` and `ep_laplace()` are fixed priors with long tails, in the data's own units.
#'   They are centred on zero, so an intercept far from zero needs a `scale` that reaches it.
#'
#' The first two give [inclusion probabilities][ep_inclusion].
#'
#' @section Definitions:
#' Sizes are in [the link's units][ep_glossary], for one sd of a predictor. The summary prints the
#' hyperparameters' priors.
#'
#' * Adaptive: a slope is normal with sd `scale`, plus a normal of sd 1 if it is large.
#' * Spike and slab: a slope is zero, or normal with sd `sd`.
#' * Horseshoe: a slope is normal with sd `1 / sqrt(1 / (scale * l)^2 + 1 / slab^2)`, for a
#'   half-Cauchy `l`.
#'
#' The hyperparameters `large` and `expected` are the expected numbers of effects. The prior of
#' `large` starts at 1.5, since with fewer the ridge too often holds a real effect back. None is
#' ever plugged in.
#'
#' @section Accuracy:
#' The summary names one of two methods. *Coefficient-wise EP* is the more accurate, but it may not
#' converge if correlated predictors compete for an effect, as in wide data. The horseshoe, t and
#' Laplace priors, mixed models and shards have only this method, and then warn. Under the
#' horseshoe, an interval's end can be off by half a posterior sd, and on wide data by more than
#' one.
#'
#' Otherwise epreg turns to *single-effect components*, which hold up to 100 large effects. They
#' undercount weak effects, and can merge real ones among very correlated predictors, such as a
#' spectrum's.
#'
#' The dependence between coefficients is rougher than their own intervals. If competing predictors
#' have correlations of 0.8 or more, the sd of a prediction can be half or twice the exact one, and
#' further off in wide data. A sum of such coefficients' draws can be far too wide, so use
#' `predict()`.
#'
#' Both methods also search pairs of predictors, for opposite effects that neither shows alone. That
#' takes at most 2,500 predictors, and fewer beyond 1,600 rows; shards have no such search.
#' [ep_check()] tells how accurate a fit is, and [ep_sample()] has none of these limits.
#'
#' A slope that is very likely zero has the interval 0 to 0. Under a log link, where long tails
#' leave the response no finite mean, its prediction treats the linear predictor as normal.
#'
#' @inheritParams ep_normal
#' @param standardize Whether sizes are for one sd of each predictor, rather than for one of its own
#'   units.
#' @param expected A prior guess of the number of effects, below the number of shrunk slopes. With
#'   `NULL` the spike and slab estimates it, and the horseshoe guesses 3, or p / 2 if that is less.
#' @param sd The sd of a slope that is not zero, on the scale of the link. `NULL` estimates it.
#' @param slab The prior sd of the largest effects, in the link's units.
#' @param df The degrees of freedom; 1 is the Cauchy.
#' @param scale Given as the `sd` of [ep_normal()] is. `NULL` takes the sds of
#'   [the weak default][ep_default_prior]. The Laplace density is `exp(-|x| / scale) / (2 scale)`.
#' @param ... Must be empty.
#' @return An object of class `ep_prior`, for the `prior` of [ep_glm()].
#' @references Piironen, J. and Vehtari, A. (2017). Sparsity information and regularization in the
#'   horseshoe and other shrinkage priors. *Electronic Journal of Statistics* 11, 5018-5051.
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
ep_student <- function(df = 3, scale = NULL, ...) {
  if (...length() > 0) {
    abort(
      "prior", "`ep_student()` takes only `df` and `scale`, and is centred on zero. For another ",
      "centre, use `ep_normal()`."
    )
  }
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
