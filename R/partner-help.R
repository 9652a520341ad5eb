#' Tables, effects and workflows from other packages
#'
#' These packages take a fit from a formula. There are also methods for [broom][ep_glm-tidiers],
#' [posterior][ep_glm-draws], [rstantools][ep_glm-rstantools], [bayesplot][ep_glm-bayesplot] and
#' [loo][ep_glm-loo], and for the [checks of DHARMa and performance][ep_glm-checks]. If a package is
#' too old, loading it gives a message with the version to install.
#'
#' @section Tables:
#' `gtsummary::tbl_regression()`, `modelsummary::modelsummary()` and
#' `parameters::model_parameters()` show posterior means, sds and credible intervals. In place of a
#' p-value, `model_parameters()` gives `pd`, the probability of the likelier sign. It takes
#' `standardize = "basic"`, and then lists the fixed effects alone.
#'
#' `performance::model_performance()` gives elpd, AIC, BIC and RMSE, and `performance::r2()` the
#' Bayesian R-squared. `bayestestR::describe_posterior()` summarises 4,000 draws; `effects = "all"`
#' adds the hyperparameters, and `"full"` the random effects.
#'
#' A fit of shards keeps no rows, so `model_performance()` and ggeffects refuse it, and gtsummary
#' cannot group its coefficients.
#'
#' @section Effects:
#' * `ggeffects::ggpredict()` gives the means and intervals of [predict()][predict.ep_glm], or class
#'   probabilities. It leaves random effects out, although it prints a level under "Adjusted for".
#'   `type = "random"` includes those that `terms` or `condition` name.
#' * [marginaleffects][ep_glm-marginaleffects] gives posterior averages, comparisons and slopes,
#'   from draws.
#' * emmeans treats the posterior mean and covariance as an estimate and its covariance. So its
#'   intervals are normal ones, which ignore skewness. It sets random effects to zero. For an
#'   ordinal fit, it has the modes that it has for `polr()`.
#'
#' @section tidymodels:
#' parsnip gains the engine `"epreg"` for `logistic_reg()`, `poisson_reg()` and `linear_reg()`.
#' Engine arguments such as `prior` go to [ep_glm()]. The prediction types are `"class"`, `"prob"`,
#' `"numeric"`, `"conf_int"`, `"pred_int"` and `"raw"`, and new groups are allowed.
#'
#' In a workflow, a formula with random terms, or with a factor inside an interaction or a function,
#' goes to `add_model(formula = )`, and its variables to `add_variables()`.
#'
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' fit <- ep_glm(breaks ~ wool * tension, "negbin", warpbreaks)
#' emmeans::emmeans(fit, ~ tension | wool, type = "response")
#' @name epreg-partners
NULL
