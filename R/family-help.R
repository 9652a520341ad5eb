#' Ordinal, censored and beta responses, and other links
#'
#' [ep_glm()] takes every family and link of [glm()]. These functions add ordered categories,
#' survival times and other censored responses, and proportions. `vignette("analyses")` has worked
#' examples.
#'
#' @section Ordinal responses:
#' The response is a factor whose levels, up to 50, are in their order. A level with no rows is
#' dropped, with a message. As in [MASS::polr()], the probability of being at or below a level is
#' the inverse link of its cutpoint minus the linear predictor. So a positive coefficient means
#' higher levels. The cutpoints replace the intercept, and have names such as `Low|Medium` in
#' `summary()`, `confint()` and [ep_hyper()].
#'
#' `predict()` has the types `"probs"`, with credible intervals, and `"class"`. `fitted()` gives the
#' probabilities. Pearson and response residuals are those of the level's number.
#'
#' @section Censored responses:
#' The response is a [survival::Surv()] that is censored on the right, on the left or in intervals.
#' Plain numbers are taken as exact, and a time that is censored at zero gets the weight zero. The
#' model is that of [survival::survreg()]: the log time is the linear predictor plus `sigma` times
#' an error. So a coefficient is a log time ratio. Under the Weibull, the log hazard ratio is
#' `-coefficient / sigma`. `"gaussian"` is the tobit model, which takes no logarithm.
#'
#' `predict(type = "survival", times = )` gives survival probabilities, and
#' `predict(type = "quantile", p = )` gives quantiles of the time. Both take
#' `interval = "credible"`. `type = "response"` is the posterior mean of `exp(linear predictor)`,
#' which is not the mean time. For the tobit it is the mean of the response before censoring, as in
#' `survreg()`. A Pearson residual is the row's standardized score.
#'
#' @section Quasi-likelihoods:
#' `quasipoisson`, `quasibinomial` and [quasi()] plug in Pearson's estimate of the dispersion and
#' read `weights` as `glm()` does. They have no evidence and no AIC. They state only a mean and a
#' variance, so epreg borrows a distribution with those moments where it needs one: the negative
#' binomial (a scaled Poisson, if underdispersed) or the beta to predict, and the double exponential
#' family in [ep_loo()].
#'
#' The variances `"mu^2"` and `"mu^3"` use the gamma and inverse Gaussian likelihoods. `"mu^2"`
#' takes zeros under the log and inverse links; deviances and densities count them as half the least
#' positive response.
#'
#' @section Links:
#' A link is one of [make.link()], or a [power()]. None needs starting values. The logit, probit and
#' cloglog, the Gaussian's identity, and the log of the Poisson, negative binomial and gamma are
#' fastest. Others can take several times as long.
#'
#' Some links give a valid mean only for a positive linear predictor (the square root, the inverse,
#' and the identity of a positive response) or a negative one (the binomial's log). The posterior
#' keeps every training row inside that domain. If many rows lie at its boundary, sds can be a third
#' of what they should be, and the summary says so.
#'
#' Under a link with long tails, such as the cauchit, outliers can give the posterior several modes.
#' EP then describes one of them, or [warns][ep_warnings].
#'
#' Under a link that is not canonical, posterior sds differ from `glm()`'s standard errors if the
#' model fits badly, because they follow the observed information.
#'
#' @param link For `ep_ordinal()`, `"logit"`, `"probit"` or `"cloglog"`. `ep_beta()` also takes
#'   `"cauchit"` and `"log"`.
#' @param distribution `"weibull"`, `"exponential"`, `"lognormal"`, `"loglogistic"` or `"gaussian"`.
#' @param scale A fixed `sigma`, or `NULL` to estimate it. That of the exponential is 1.
#' @param precision A fixed precision, or `NULL` to estimate it. A beta response lies strictly
#'   between 0 and 1, and has the variance `mean * (1 - mean) / (1 + precision)`.
#' @param ... Must be empty.
#' @return An object of class `ep_family`, for the `family` of [ep_glm()].
#' @seealso [ep_gamma()], [ep_combinations]
#' @examples
#' ep_glm(case ~ spontaneous, binomial("log"), infert)
#' ep_glm(breaks ~ wool + tension, quasipoisson, warpbreaks)
#' ep_glm(I(Agriculture / 100) ~ Education, ep_beta(), swiss)
#'
#' fit <- ep_glm(ordered(gear) ~ mpg, ep_ordinal(), mtcars)
#' predict(fit, data.frame(mpg = c(15, 30)), type = "probs")
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' fit <- ep_glm(survival::Surv(time, status) ~ age + sex, ep_censored("weibull"), survival::lung)
#' new <- data.frame(age = 60, sex = 1:2)
#' predict(fit, new, type = "survival", times = c(180, 365))
#' predict(fit, new, type = "quantile", p = 0.5, interval = "credible")
#' @name ep_families
NULL
