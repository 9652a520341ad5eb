#' Warnings, and what to do about them
#'
#' Each of epreg's warnings has the class `epreg_warning`, and a second class for its kind, such as
#' `epreg_convergence_warning`. This page lists the kinds. Errors likewise have the class
#' `epreg_error`, and messages `epreg_message`. An argument or term of another package that epreg
#' lacks gives an `epreg_unsupported_error`.
#'
#' @section EP has not converged:
#' The kind is `convergence`, and the fit's `converged` field is `FALSE`. Its numbers may be wrong,
#' and later calls do not warn again, so mend the cause first, or use [ep_sample()]. The rest of the
#' message says which cause it is.
#'
#' * *"... its remaining error is ..."* Fit again with
#'   `control = ep_control(max_sweeps = 1000, damping = 0.5)`. If the error does not fall, state a
#'   narrower prior with [ep_normal()].
#' * *"... it has diverged ..."* No setting will help. Use the family's usual link, and look for
#'   extreme values. For a skewed, positive response, try `Gamma("log")` or model its logarithm.
#' * *"Correlated columns may be competing ..."* Use the prior that the message names, or drop some
#'   of the columns.
#' * *"... outliers may give the posterior several modes."* Use the family's usual link or a
#'   narrower prior, and look at the outliers.
#' * *"... rounding may have moved the result ..."* Drop duplicated columns, or use a narrower
#'   prior.
#' * If it comes from `logLik()` of a mixed model, the fit itself is sound. Use [ep_compare()] in
#'   place of AIC.
#'
#' @section Other warnings:
#' * `search`: The hyperparameters were not all determined, so the fit may be far off and is marked
#'   as not converged. Use fewer random effects or predictors, or fix a value, as in
#'   `ep_negbin(size = 2)`.
#' * `sampling`: The chains of [ep_sample()] disagree or mix slowly, so its results may be wrong.
#'   Take more `draws`. If that does not help, use narrower priors or fewer hyperparameters.
#' * `influence`: In a fit from [ep_sample()], some rows are too influential for their leave-one-out
#'   values to come from the draws, and have EP's. That is harmless if [ep_check()] finds EP
#'   accurate. Otherwise the elpd can be far too high, so compare models on held-out data. With
#'   `group`, the warning may name groups whose elpd is inaccurate, and usually too high. That
#'   matters only if models differ by about as little. [ep_loo()] says how to refit without one.
#' * `sandwich`: Some coefficients rest partly on their prior, so their
#'   [robust errors][ep_glm-sandwich] are too small. Report their posterior sds.
#' * `identification`: Binary or ordinal data have too few rows in each group to determine a random
#'   effect's sd, on which every slope depends. Drop the term, or state what you know in
#'   [ep_random()].
#' * `approximation`: With large random slopes on binary data, `logLik()` may be too low by the
#'   amount that is given. Distrust differences in AIC of up to twice that.
#' * `skewness`: Some predictions are skewed, and were too costly to correct. Predict fewer rows at
#'   a time. Under a log link, report intervals rather than the mean response.
#' * `domain`: A prediction may fall where the link gives no valid mean. Use a log or logit link.
#' * `precision`: Rounding forced another algorithm, which needs no action, or left some
#'   leave-one-out values as `NaN`. For those, use a narrower prior.
#' * `closed_form`: `moments = "closed_form"` failed in some rows, which were computed exactly. This
#'   needs no action.
#' * `response`: An ordinal response has its levels in alphabetical order, or an uncensored one
#'   piles up at a limit. Set the order with `factor()`, or the censoring with `Surv()`.
#' * `design`: A predictor may have been misread: it has blank labels, several spellings of one
#'   label, numbers or dates as text, lost contrasts or rounded digits, or it is an identifier.
#'   Clean that column. Or a map's graph may hold distances.
#' * `formula`: A term of another package, such as `strata()` or `cluster()`, is an ordinary
#'   predictor here. Remove it, or write `(1 | g)` for groups.
#' * `weights`: Weights are read as counts of rows, and yours do not look like counts. Declare
#'   inverse variances with `ep_gaussian(weights = "precision")`. Divide survey or
#'   inverse-probability weights by their mean. The estimates are then sound, but the intervals
#'   still ignore the design, so the warning stays: report clustered errors
#'   (`?"ep_glm-sandwich"`), or refit with replicate weights, as by `survey::withReplicates()`.
#'   Survey weights that are whole numbers are noticed only in large samples. In place of `loo()`,
#'   use [ep_compare()]. DHARMa's residuals ignore relative weights.
#' * `newdata`: New rows lack their number of trials, or a term such as `I(x - mean(x))` changes its
#'   meaning there. Pass `trials`, or compute the term before fitting.
#' * `compare`: The models' evidence is not comparable, because hyperparameters were plugged in, or
#'   one response is discrete and the other continuous. Refit them alike.
#' * `bayes_factor`: The models give a shared term different priors, or one has a parameter whose
#'   default prior is nearly flat. [State the priors][ep_priors] that are named, or compare by
#'   `elpd_diff`.
#' * `update`: `update()` found a variable that may not be the one that the fit used. Pass `data`
#'   again. Or the terms changed under a prior whose values are by position; name the values.
#' * `shards`: A shard is listed twice or lost all its rows to missing values, or your `read`
#'   function gave a warning. Check the file that is named.
#' * `cluster`: A worker sorts text differently, which can change a factor's baseline. Set the
#'   levels in `read`.
#' * `argument`: An argument had no effect. Check its spelling.
#'
#' @section Notes under a summary:
#' * *"... rest partly on the default prior"*: the prior moves these estimates, as it must under
#'   separation. Report it with them, or state one that you can defend.
#' * *"The default prior was widened"*: report the widened sds, which the summary prints.
#' * *"The prior shrinks ..."*: if those terms are confounders, see [ep_default_prior].
#' * *"The data conflict with the prior"*: your prior holds an estimate back. Check that it is in
#'   the predictor's own units.
#' * *"EP can be inaccurate ..."*: this kind of model is hard for EP. Run [ep_check()].
#'
#' @examples
#' fit <- withCallingHandlers(
#'   ep_glm(am ~ wt, "logit", mtcars, control = ep_control(max_sweeps = 1)),
#'   epreg_convergence_warning = function(warning) {
#'     message(conditionMessage(warning))
#'     invokeRestart("muffleWarning")
#'   }
#' )
#' fit$converged
#' update(fit, control = ep_control(max_sweeps = 1000, damping = 0.5))$converged
#' @name ep_warnings
NULL
