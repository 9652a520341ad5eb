#' Glossary
#'
#' The terms that epreg's output and manual use, for a reader who knows [glm()].
#'
#' @section Bayesian terms:
#' * **Posterior mean** and **sd** take the place of an estimate and its standard error.
#' * A 95% **credible interval** holds the parameter with probability 0.95, given the model, the
#'   priors and the data.
#' * A **slope** is any coefficient but the intercept.
#' * A **hyperparameter** is a parameter other than a coefficient or a random effect: a residual sd,
#'   a random effect's sd, a cutpoint, or the scale of a prior. It is **learned** if it is estimated
#'   from the data. By default the posterior is averaged over it. If it is **plugged in**, one value
#'   is used, and intervals leave out its uncertainty.
#' * A **shrinkage prior** pulls slopes towards zero, by an amount that is learned. A **weak** prior
#'   is wide enough to leave the estimates nearly as they are.
#' * The **inclusion probability** of a predictor is the posterior probability that it has an
#'   effect, or a large one.
#' * The **evidence** is the marginal likelihood: the probability of the data under the model and
#'   its priors. A **Bayes factor** is the ratio of two models' evidence.
#' * **Leave-one-out** predictions are those of each row from all other rows. **elpd** is the sum of
#'   their log densities; higher is better.
#' * A link's **unit** is `sd(y)` for a Gaussian response under the identity link. So it is for a
#'   tobit, unless most rows are censored: it then grows towards the sd of the uncensored response.
#'   For any other power link, it is the change in the linear predictor that multiplies a typical
#'   mean by about e. Otherwise it is 1. Default priors are stated in these units.
#' * Data are **separated** if the predictors can classify a binary response without error.
#'   `glm()`'s estimates are then infinite.
#' * **Wide** data have more coefficients than rows.
#'
#' @section Terms of the method:
#' * **Expectation propagation (EP)** approximates the posterior by a normal distribution, which it
#'   refines row by row. It draws no random numbers. See `vignette("method")`.
#' * A **sweep** is one iteration of EP over all rows. A fit has **converged** when another sweep
#'   would change almost nothing.
#' * **Coefficient-wise EP** and **single-effect components** are the two methods for
#'   [priors that are not normal][ep_adaptive].
#' * **Shards** are [pieces of a data set][ep_shards] that are read one at a time.
#' * **MCMC** (Markov chain Monte Carlo) gives **exact draws**: dependent samples of the posterior
#'   itself, whose only error is their **Monte Carlo error**. See [ep_sample()].
#' * **NUTS** is Stan's MCMC sampler, which rstanarm uses. It is the reference for epreg's accuracy.
#'
#' @name ep_glossary
NULL
