#' Tables, effects and workflows from other packages
#'
#' These packages take a fit from a formula once both are loaded. There are also methods for
#' [broom][ep_glm-tidiers], [posterior][ep_glm-draws], [rstantools][ep_glm-rstantools],
#' [bayesplot][ep_glm-bayesplot] and [loo][ep_glm-loo].
#'
#' `packageDescription("epreg")$Suggests` gives the least version of each. Loading an older one
#' beside epreg gives a message that names the version to install.
#'
#' @section Tables:
#' `parameters::model_parameters()`, `modelsummary::modelsummary()` and
#' `gtsummary::tbl_regression()` show posterior means, sds and the intervals of [confint()]. There
#' are no p-values: `model_parameters()` gives `pd`, the probability of the likelier sign. The first
#' two list a mixed model's sds and correlations too. `performance::model_performance()`, and so the
#' foot of a modelsummary table, has the leave-one-out elpd, [AIC, BIC][ep_glm-measures] and RMSE.
#' `performance::r2()` is the Bayesian R-squared. `model_parameters()` takes
#' `standardize = "basic"` but not `"refit"`, and then lists the fixed effects alone.
#'
#' `bayestestR::describe_posterior()` summarises `ndraws = 4000` draws of the coefficients.
#' `effects = "all"` adds the hyperparameters, and `"full"` the random effects. A fit of shards
#' has no rows, so `model_performance()` and ggeffects refuse it, and gtsummary cannot group its
#' coefficients by variable.
#'
#' @section Effects:
#' * `ggeffects::ggpredict()` gives the means and intervals of [predict.ep_glm()]. It leaves random
#'   effects out, although it prints a level under "Adjusted for". `type = "random"` includes those
#'   of the grouping variables in `terms` or `condition`.
#' * **emmeans** and **marginaleffects** use the posterior mean and covariance as they would an
#'   estimate and its covariance. So their intervals are normal ones, with no allowance for skewness
#'   or long tails, and a response is the inverse link of the posterior mean. The exception is
#'   `marginaleffects::predictions()` of single rows under a link other than the identity, which has
#'   the intervals of `predict()`.
#' * For a mixed model both do as they do for lme4's fits. emmeans sets the random effects to zero.
#'   marginaleffects holds them at their means, unless it is given `re.form = NA`, and its standard
#'   errors allow for the fixed effects alone. It warns that it does not know that argument, and
#'   passes it on.
#'
#' Loading epreg and marginaleffects adds a class to `options(marginaleffects_model_classes)`.
#' Version 1.0.0 of marginaleffects uses base R's null-default operator, and so needs R 4.4.
#'
#' @section tidymodels:
#' parsnip gains the engine `"epreg"` for `logistic_reg()`, `poisson_reg()` and `linear_reg()`.
#' Engine arguments such as `prior` or `family` go to [ep_glm()]. The prediction types are
#' `"class"`, `"prob"`, `"numeric"`, `"conf_int"` (credible intervals), `"pred_int"` and `"raw"`. A
#' new level of a grouping factor, as in a grouped fold, takes its effects from the population.
#'
#' A workflow passes factors on whole. So, as for mixed models in other engines, a formula with
#' random terms, or with a factor inside an interaction or a function, goes to
#' `add_model(formula = )`, and its variables to `add_variables()`.
#'
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- ep_glm(breaks ~ wool * tension, "negbin", warpbreaks)
#' emmeans::emmeans(fit, ~ tension | wool, type = "response")
#' @name epreg-partners
NULL
