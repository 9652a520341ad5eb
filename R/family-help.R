#' More families and links
#'
#' [ep_glm()] takes every family and link of `stats`, and [MASS::negative.binomial()]. It also fits
#' ordered, censored and beta responses. All take weights, offsets, every prior, random terms, wide
#' data and shards. Multinomial, Cox and zero-inflated models are not supported.
#'
#' @section Links:
#' A link is one of [make.link()], or a [power()]. None needs starting values.
#'
#' * **Units.** Default priors are in the link's own. The unit of a power link is the change in the
#'   linear predictor that multiplies the mean response by about e.
#' * **Bounded links.** The identity, square root, inverse and other powers give a mean only for a
#'   positive linear predictor, and the log gives a probability only for a negative one. The
#'   posterior keeps every training row inside, so an offset or a missing intercept that makes this
#'   impossible is an error. A new row that lies outside with a chance of 2.5% (0.1% where the mean
#'   would be infinite) gets a warning of class `epreg_domain_warning`, and is read as at the
#'   boundary of the link's domain. The summary says when the training rows reach that boundary. A
#'   table cell with no events is then corrected like a skewed coefficient. Where that is not done,
#'   as on shards, with random terms or if the cell's rows differ slightly, means move little but
#'   sds can be a third of what they should be. The Gaussian's identity link has no boundary.
#' * **Long tails.** Under many links, such as the cauchit and the Gaussian's log, a row that lies
#'   far out widens the posterior. EP allows for that. If the posterior has several modes, EP
#'   describes one of them or finds no fixed point. In the second case negative site precisions are
#'   set to zero, and the fit warns and is marked as not converged.
#' * **Speed.** The binomial's logit, probit and cloglog, the log of the Poisson, negative binomial
#'   and gamma, and the Gaussian's identity have fast paths. Other links can take several times as
#'   long.
#'
#' [glm()] takes standard errors from the expected information, and a posterior follows the observed
#' one. So under a link that is not canonical they differ where the model fits badly.
#'
#' @section Quasi-likelihoods:
#' `quasipoisson` and `quasibinomial` take fractions, and read `weights` as [glm()] does. The
#' likelihood is raised to the inverse of the `dispersion`, which is Pearson's estimate and is
#' plugged in. With as many coefficients as rows, that estimate counts one more row at the
#' dispersion of a model with no predictors, and is at most that.
#'
#' There is no evidence and no AIC. [ep_loo()] uses the density of the double exponential family.
#' New responses have the model's mean and variance: they are negative binomial (a multiple of a
#' Poisson count, if the dispersion is below 1), or beta proportions.
#'
#' [quasi()] with the variance `"mu"` or `"mu(1-mu)"` is one of those two, and with `"constant"` the
#' Gaussian family. With `"mu^2"` or `"mu^3"` it has the gamma or inverse Gaussian likelihood at
#' Pearson's dispersion, and new responses follow that distribution. `"mu^2"` takes zeros under the
#' log and inverse links. A zero has no finite deviance or density, so in those two it counts as
#' half the smallest positive response.
#'
#' @section Ordered responses:
#' The response is a factor with up to 50 levels, in their order. One with no rows is dropped, with
#' a message. As in [MASS::polr()], the chance of being at or below a level is the inverse link of
#' its cutpoint less the linear predictor, and there is no intercept. The cutpoints are in
#' [ep_hyper()], `summary()`, `confint()` and `as.matrix()`, under names such as `Low|Medium`.
#'
#' An unordered factor whose levels are in alphabetical order gets a warning, since that is seldom
#' their rank.
#'
#' `predict()` has the types `"probs"` (also `"response"`), with credible intervals, and `"class"`.
#' `fitted()` gives the first. Pearson and response residuals are those of the level's number.
#' emmeans has the modes that it has for `polr()`, such as `"prob"` and `"mean.class"`, and
#' ggeffects gives each class's probability. marginaleffects works on the scale of the link. The
#' `sd` of [ep_loo()] includes that of the middle cutpoint. With a learned prior or random terms,
#' more than about 20 levels are slow.
#'
#' @section Censored responses:
#' The response is a [survival::Surv()] that is censored on the right, on the left or in intervals;
#' plain numbers are exact. As in [survival::survreg()], the logarithm of the time (for
#' `"gaussian"`, the response itself) is the linear predictor plus `sigma` times an error. So a
#' positive coefficient means a longer time. Under the Weibull, a log hazard ratio is minus the
#' coefficient over `sigma`. A time that is censored on the right at zero says nothing, and takes
#' the weight zero. Plain numbers that pile up at their least or greatest value get a warning,
#' because they were most likely censored there.
#'
#' `predict()` has the types `"survival"` and `"quantile"`, which describe a new time. For one time
#' or `p` they have credible intervals. `"response"` is the posterior mean of `survreg()`'s, which
#' is not the mean time. A Pearson residual is the row's score over its sd with no censoring.
#'
#' @param link For `ep_ordinal()`, `"logit"`, `"probit"` or `"cloglog"`. `ep_beta()` also takes
#'   `"cauchit"` and `"log"`.
#' @param distribution `"weibull"`, `"exponential"`, `"lognormal"`, `"loglogistic"` or `"gaussian"`.
#' @param scale A fixed `sigma`, or `NULL` to learn it. That of the exponential is 1.
#' @param precision A fixed precision, or `NULL` to learn it. The variance of a beta response is
#'   `mean * (1 - mean) / (1 + precision)`, and it must lie strictly between 0 and 1.
#' @param ... Must be empty.
#' @return An object of class `ep_family`, for the `family` of [ep_glm()].
#' @seealso [ep_gamma()]
#' @examples
#' # Any link
#' ep_glm(mpg ~ wt, Gamma, mtcars)
#' ep_glm(case ~ spontaneous, binomial("log"), infert)
#'
#' # Quasi-likelihoods
#' ep_hyper(ep_glm(breaks ~ wool + tension, quasipoisson, warpbreaks))
#' ep_glm(cbind(ncases, ncontrols) ~ alcgp, quasibinomial, esoph)
#'
#' # Beta
#' ep_glm(I(Agriculture / 100) ~ Education, ep_beta(), swiss)
#'
#' # Ordered
#' fit <- ep_glm(ordered(gear) ~ mpg, ep_ordinal(), mtcars)
#' predict(fit, data.frame(mpg = c(15, 30)), type = "probs")
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' # Censored
#' fit <- ep_glm(survival::Surv(time, status) ~ age + sex, ep_censored("weibull"), survival::lung)
#' new <- data.frame(age = 60, sex = 1:2)
#' predict(fit, new, type = "survival", times = c(180, 365))
#' predict(fit, new, type = "quantile", p = 0.5, interval = "credible")
#' @name ep_families
NULL
