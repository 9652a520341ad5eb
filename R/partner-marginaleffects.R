# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter, object_length_linter.

#' Average effects, comparisons and slopes, with marginaleffects
#'
#' marginaleffects computes its predictions, comparisons and slopes in each of
#' [the fit's draws][as.matrix.ep_glm]. So an adjusted risk difference, for example, has its
#' posterior distribution, which allows for skewness and for the uncertainty of the random effects
#' and hyperparameters.
#'
#' `estimate` is the posterior median, `std.error` the posterior sd, and the interval is the central
#' credible one. There are no p-values. `marginaleffects::get_draws()` gives the draws. There is no
#' `std.error` after a `transform`, or if you set marginaleffects' options for another centre or
#' interval. Comparisons and slopes refuse rows in which a predictor is missing.
#'
#' @section Arguments:
#' These go to any function of marginaleffects. It warns that it does not know `re.form`,
#' `allow.new.levels`, `times` and `ndraws`, but passes them on.
#'
#' * `type`: `"response"` is the mean response or, for an ordinal fit, the probability of each
#'   class. `"link"` is the linear predictor. A censored fit also has `"survival"`, and
#'   its `"response"` [is not the mean][ep_families] of what is observed.
#' * `at`, or `times`: the times for `type = "survival"`. Several times, like classes, are told
#'   apart by the column `group`.
#' * `re.form`, `allow.new.levels`: as in [predict.ep_glm()]. By default each row has the random
#'   effects of its own groups.
#' * `ndraws`: the number of draws. By default it is 4,000, or all those of a fit from
#'   [ep_sample()]. To save time and memory, over 10,000 predictions take fewer, down to 1,000. A
#'   message says so.
#'
#' @section The delta method:
#' With a matrix as `vcov`, such as `vcov(fit)` or a sandwich covariance, marginaleffects treats the
#' fit as it does one from `glm()`. It plugs in the posterior means of the coefficients and random
#' effects, and gives normal intervals and p-values from that covariance alone. This needs little
#' memory, and `hypotheses()` takes its results. But it has no class or survival probabilities, and
#' its averages can be far off in a mixed model whose link is not the identity.
#' `hypotheses()` of the fit itself always uses the delta method.
#'
#' The delta method also stands in, with a message, if the package collapse is not installed, or if
#' 1,000 draws would pass `options(epreg.memory_limit)`. By default they do so for 100,000
#' predictions, which is the rows times the contrasts.
#'
#' Loading marginaleffects adds a class to `options(marginaleffects_model_classes)`. Its version
#' 1.0.0 needs R 4.4.
#'
#' @examplesIf getRversion() >= "4.4" && requireNamespace("marginaleffects", quietly = TRUE)
#' fit <- ep_glm(case ~ spontaneous + age, "logit", infert)
#' if (requireNamespace("collapse", quietly = TRUE)) {
#'   marginaleffects::avg_comparisons(fit, variables = list(spontaneous = 0:1))
#' }
#' @seealso [Other packages][epreg-partners]
#' @name ep_glm-marginaleffects
NULL

register_marginaleffects <- function() {
  options(
    marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "ep_glm")
  )
}

# This is the only method that sees `vcov` before the predictions, so it marks the model for them.
#' @exportS3Method marginaleffects::sanitize_model_specific
sanitize_model_specific.ep_glm <- function(model, vcov = NULL, calling_function = NULL, ...) {
  if (!is.null(vcov) && !is.logical(vcov)) {
    return(for_delta_method(model))
  }
  # Under this class it adds the draws' sd to their central interval, and tables need that column.
  chosen <- c(
    getOption("marginaleffects_posterior_center"), getOption("marginaleffects_posterior_interval")
  )
  if (length(chosen) == 0) class(model) <- union(class(model), "inferences_simulation")
  structure(model, caller = calling_function, told = new.env())
}

for_delta_method <- function(model) structure(model, delta_method = TRUE)

#' @exportS3Method marginaleffects::get_coef
get_coef.ep_glm <- function(model, ...) coef(model)

#' @exportS3Method marginaleffects::set_coef
set_coef.ep_glm <- function(model, coefs, ...) {
  model <- current_fit(model)
  model$coefficients[reported_positions(model)] <- coefs
  for_delta_method(model)
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.ep_glm <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  check_argument(
    is.null(vcov) || isTRUE(vcov) || is.matrix(vcov), vcov, "vcov",
    "TRUE, FALSE or a matrix, such as `sandwich::vcovHC()` and `vcovCL()` give"
  )
  if (is.matrix(vcov)) vcov else stats::vcov(model)
}

#' @exportS3Method marginaleffects::get_predict
get_predict.ep_glm <- function(model, newdata = NULL, type = "response", re.form = NULL,
                               allow.new.levels = FALSE, mfx = NULL, ..., times = NULL, at = NULL,
                               ndraws = NULL) {
  fit <- fit_with_formula(model, "marginaleffects")
  if (!is.null(times) && !is.null(at)) abort("argument", "Give `times` or `at`, not both.")
  times <- times %||% at
  types <- c("response", "link", names(family_traits(fit)$draw_types))
  type <- choose_one(type %||% "response", types, "type")
  check_type_arguments(type, list(times = times))
  newdata <- as.data.frame(
    newdata %||% training_data(blueprint_of(fit_with_rows(fit, "marginaleffects")))
  )
  rowid <- newdata[["rowid"]] %||% seq_len(nrow(newdata))
  choice <- term_choice(fit, re.form, allow.new.levels)
  ndraws <- effect_draw_count(model, type, nrow(newdata), times, ndraws)
  if (ndraws == 0) {
    targets <- prediction_targets(fit, newdata, choice = choice)
    return(data.frame(rowid = rowid, estimate = plugged_in_predictions(fit, targets, type)))
  }
  caller <- attr(model, "caller")
  # predictions() adds a row for each combination of levels, and discards its draws.
  kept <- !identical(caller, "predictions") | rowid > 0
  targets <- prediction_targets(fit, newdata[kept, , drop = FALSE], choice = choice)
  if (identical(caller, "comparisons") && !all(targets$complete)) {
    abort(
      "newdata", "marginaleffects cannot compare draws where a predictor is missing, as in ",
      list_rows(unique(rowid[!targets$complete])), ". Drop such rows from `newdata`."
    )
  }
  frame_of_draws(prediction_draws(fit, targets, type, times, ndraws), rowid[kept])
}

# A row for each prediction, in each of the groups that a third dimension of the `draws` has.
frame_of_draws <- function(draws, rowid) {
  groups <- if (length(dim(draws)) == 3) dimnames(draws)[[3]]
  dim(draws) <- c(nrow(draws), length(draws) / nrow(draws))
  out <- data.frame(rowid = rep_len(rowid, ncol(draws)))
  if (!is.null(groups)) out$group <- factor(rep(groups, each = length(rowid)), groups)
  out$estimate <- c(collapse::fmedian(draws, na.rm = FALSE))
  structure(out, posterior_draws = t(draws))
}

# Reads the coefficients, which set_coef() perturbs, and not the posterior.
plugged_in_predictions <- function(fit, targets, type) {
  traits <- family_traits(fit)
  if (!can_plug_in(fit, type)) {
    abort(
      "family", "The delta method has no class or survival probabilities. Leave `vcov` out, or ",
      "use `type = \"link\"`."
    )
  }
  eta <- c(design_times(targets$x, as.matrix(fit$coefficients), fit_machine(fit))) + targets$offset
  eta <- eta + random_part_means(fit, targets)
  unname(targets$restore(if (type == "link") eta - unreported_mean(fit) else traits$inverse(eta)))
}

# As reported_draws() has them.
prediction_draws <- function(fit, targets, type, times, ndraws) {
  draws <- linear_draws(fit, targets, ndraws, own = TRUE)
  own <- family_traits(fit)$draw_types[[type]]
  if (is.null(own)) {
    return(reported_draws(fit, targets, draws, type != "link"))
  }
  own(fit$family, draws$values, targets$restore, draws$parameters, times)
}

# nolint end
