#' Mixed models
#'
#' A formula for [ep_glm()] may have lme4's random terms, for every family and every prior on the
#' slopes. The posterior is averaged over their sds and correlations, so an sd near zero is an
#' ordinary result, with an interval. `vignette("mixed")` sets it beside `glmer()` and NUTS.
#'
#' | Term | Meaning |
#' | --- | --- |
#' | `(1 \| g)` | An intercept for each level of `g` |
#' | `(1 + x \| g)` | An intercept and a slope, correlated |
#' | `(1 + x \|\| g)` | The same, independent. As in lme4, a factor's columns stay correlated |
#' | `(1 \| a/b)` | `b` nested in `a`: `(1 \| a) + (1 \| b:a)` |
#' | `(1 \| a) + (1 \| b)` | Crossed factors |
#'
#' Each distinct value of a grouping variable is a level, and there must be two or more. A row with
#' a missing one follows `na.action`. Random terms cannot be used with [ep_shards()]. A model
#' may have no fixed effects, as in `y ~ 0 + (1 | g)`.
#'
#' Only observations that share a level can tell its sd in a binary or ordinal model. With fewer
#' than 40 such pairs, that sd and the size of every slope rest on the priors, and the fit gives a
#' warning of class `epreg_identification_warning` unless the sd's prior is stated in [ep_random()].
#'
#' @section Reading a fit:
#' `coef()`, `vcov()` and `confint()` are of the fixed effects. [summary.ep_glm()] adds the sds and
#' correlations, which [ep_hyper()] names as `sd[g]`, `sd[g:x]` and `cor[g:(Intercept),x]`;
#' `confint()` takes those names too. See also [ranef()], [VarCorr()] and, for their priors,
#' [ep_random()].
#'
#' Predictions, fitted values and simulations include the random effects. [predict.ep_glm()] can
#' leave them out, or draw those of new levels. [ep_loo()] leaves out one row, not its whole group,
#' so it judges predictions for groups that were seen. [logLik()][ep_glm-measures], `AIC()` and
#' `BIC()` integrate the random effects out, as lme4's do.
#'
#' @section Accuracy:
#' With a few binary or sparse rows in each level and a large sd, plain EP puts that sd too low, by
#' up to one posterior sd in a few hundred levels and by more in many thousands. So one integral for
#' each level of the largest grouping factor corrects the evidence, the sds, the fixed effects and
#' the shapes of predictions. It follows one direction in a level, which leaves part of the bias
#' where slopes have a large sd too, or where a second, crossed factor has as few rows a level.
#' `marginals = "normal"` or `hyper = "maximise"` in [ep_control()] turns it off for the fit.
#'
#' A learned `sigma` stays above `1e-6 * sd(y)`, and the summary says if it rests there.
#'
#' Under [a prior for a few large effects][ep_adaptive], a mixed model always uses coefficient-wise
#' EP. Its inclusion probabilities are then too low for columns that are near copies.
#'
#' @section Size:
#' Time and memory are linear in the rows, and in the levels of the factor with the most effects.
#' Nested factors add little. The effects of all other crossed factors share a dense matrix: `m` of
#' them take `32 m^2` bytes, and a time that grows with `m^3`. So do the fixed effects.
#' [The memory limit][epreg-package] covers these.
#'
#' @examples
#' fit <- ep_glm(weight ~ Time + Diet + (Time | Chick), "gaussian", ChickWeight)
#' summary(fit)
#'
#' new <- data.frame(Time = 10, Diet = "1", Chick = c("1", "another"))
#' predict(fit, new, interval = "credible", allow.new.levels = TRUE)
#' predict(fit, new, interval = "credible", re.form = NA)
#' @name ep_mixed
NULL
