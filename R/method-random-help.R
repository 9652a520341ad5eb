#' Mixed models
#'
#' A formula for [ep_glm()] may have lme4's random terms, in every family, as in
#' `ep_glm(y ~ x + (1 | g), binomial, data)`. The sds and correlations get intervals of their own,
#' and there are no singular fits. `vignette("mixed")` works through a mixed logit.
#'
#' @section Terms:
#' * `(1 | g)` is an intercept for each level of `g`.
#' * `(1 + x | g)` is an intercept and a slope, correlated.
#' * `(1 + x || g)` makes them independent, but a factor's columns stay correlated.
#' * `(1 | a/b)` nests `b` in `a`, and `(1 | a) + (1 | b)` crosses them.
#'
#' A grouping variable needs two or more levels. A model may have no fixed effects. For effects that
#' are correlated over time, over a map or through a pedigree, see [ep_structured].
#'
#' @section Reading a fit:
#' `coef()`, `vcov()` and `confint()` give the fixed effects. The summary adds the sds and
#' correlations, under names such as `sd[g]`, `sd[g:x]` and `cor[g:(Intercept),x]`, which
#' `confint()` also takes. See [ranef()] and [VarCorr()], and [ep_random()] for the priors.
#'
#' Predictions include the random effects. [predict()][predict.ep_glm] can leave them out, or allow
#' for new groups.
#'
#' @section Accuracy:
#' In binary data with few rows in each group, the sds come out too low if there are large random
#' slopes, or a second, crossed factor with as few rows. Run [ep_check()] on such a model.
#' `marginals = "normal"` or `hyper = "maximise"` in [ep_control()] turns off the correction that
#' makes other binary models accurate.
#'
#' Under [a prior for variable selection][ep_adaptive], a mixed model's inclusion probabilities are
#' too low for predictors that are near copies. An estimated `sigma` stays above a millionth of
#' the size that the priors expect of the random effects.
#'
#' @section Size:
#' Time and memory grow linearly with the rows, and with the levels of the largest factor and of
#' those nested with it. The `m` fixed effects and effects of other, crossed factors take `32 m^2`
#' bytes and a time that grows with `m^3`. So two or more crossed factors of thousands of levels
#' take [the iterative algorithm][ep_iterative], which is linear in them all. A fixed factor may
#' have some thousands of levels.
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
