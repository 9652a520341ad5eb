#' Predict from a fit
#'
#' Predicts the linear predictor, the mean response, class probabilities or survival, with intervals
#' that allow for the uncertainty of every parameter.
#'
#' Under a log link and with few groups, the mean response of a new group has no useful posterior
#' mean. The prediction is then its median, `se.fit` is half the width of its 68% interval, and a
#' message says so.
#'
#' @param object A fit from [ep_glm()].
#' @param newdata New predictors, in the form that the fit took; by default, the training rows. The
#'   columns of a matrix are matched by name if both have names. A row with a missing value gives
#'   `NA`.
#' @param type `"link"` is the linear predictor. `"response"` is the posterior mean of the expected
#'   response, which is not the inverse link of the former. An [ordinal fit][ep_families] also has
#'   `"probs"` and `"class"`, and a censored one `"survival"` and `"quantile"`. `"terms"` has a
#'   column for each fixed term and [smooth][ep_smooths], with its part of the linear predictor.
#'   As in mgcv, only smooths are centred, and the attribute `"constant"` is the intercept.
#' @param se.fit Whether to give the posterior sd of the linear predictor, or of the mean response.
#' @param interval `"credible"` bounds the linear predictor or the mean response. `"prediction"`
#'   bounds a new observation, and implies `type = "response"`. For counts its ends are whole
#'   numbers, so it covers at least `level`.
#' @param level The probability inside the interval.
#' @param offset A value for each row of `newdata`. It replaces the fit's `offset` argument or, if
#'   there was none, the offsets in its formula. Without it, those are computed from `newdata`.
#' @param trials For a binomial family, the trials of each row. The response is then the number of
#'   successes, rather than their proportion. Without it, a prediction interval takes the trials
#'   from `newdata` as the fit took them from its data; the successes need not be there.
#' @param weights For the prediction interval of a family with `weights = "precision"`, the
#'   precision of each row. By default it is computed from `newdata`.
#' @param re.form For a [mixed model][ep_mixed], the random terms to include: `NULL` for all, `NA`
#'   or `~ 0` for none, or a formula of some. `~ (1 | g)` takes only the intercepts of `(x | g)`.
#' @param allow.new.levels Whether `newdata` may have levels that the fit never saw. Their effects
#'   are drawn from the population, which widens intervals.
#' @param times For `type = "survival"`, the times at which to give the probability of surviving.
#' @param p For `type = "quantile"`, the probabilities: 0.1 and 0.9 by default.
#' @param terms For `type = "terms"`, the names of the columns to give.
#' @param ... Must be empty.
#' @return As [predict.lm()]: a vector, or with `interval` a matrix with columns `fit`, `lwr` and
#'   `upr`. With `se.fit`, a list of that as `fit`, and `se.fit`. Classes, terms, and several
#'   `times` or `p` have a column each. With `se.fit` or `interval`, these are a list of such
#'   matrices: `fit`, and `se.fit` or `lwr` and `upr`.
#' @examples
#' fit <- ep_glm(breaks ~ wool + tension, "negbin", warpbreaks)
#' new <- data.frame(wool = "A", tension = c("L", "H"))
#' predict(fit, new, type = "response", interval = "credible")
#' predict(fit, new, interval = "prediction")
#' @export
predict.ep_glm <- function(object, newdata, type = c("link", "response"), se.fit = FALSE,
                           interval = c("none", "credible", "prediction"), level = 0.95,
                           offset = NULL, trials = NULL, weights = NULL, re.form = NULL,
                           allow.new.levels = FALSE, times = NULL, p = NULL, terms = NULL, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  interval <- choose_one(interval, c("none", "credible", "prediction"), "interval")
  if (interval == "prediction" && missing(type)) type <- "response"
  check_flag(se.fit, "se.fit")
  check_level(level)
  type <- prediction_type(fit, type, list(times = times, p = p, terms = terms))
  if (type %in% c("link", "terms") && (interval == "prediction" || !is.null(trials))) {
    abort("argument", "A prediction interval, or `trials`, needs `type = \"response\"`.")
  }
  if (missing(newdata)) newdata <- NULL
  if (type == "terms") {
    check_argument(is.null(re.form), re.form, "re.form", "NULL, since `type` is \"terms\"")
    re.form <- NA
  }
  choice <- term_choice(fit, re.form, allow.new.levels)
  targets <- if (interval == "prediction") {
    observation_targets(fit, newdata, offset, trials, weights, choice)
  } else {
    check_argument(is.null(weights), weights, "weights", "NULL without a prediction interval")
    prediction_targets(fit, newdata, offset, trials, choice)
  }
  request <- list(
    family = fit$family, law = function(needed) linear_law(fit, targets, needed),
    parameters = law_parameters(fit), levels = fit$rows$response$levels,
    points = function(size) cutpoint_points(fit, targets, size), restore = targets$restore,
    times = times, p = p, se.fit = se.fit, interval = interval, level = level
  )
  own <- family_traits(fit)$types[[type]]
  if (!is.null(own)) {
    own(request)
  } else if (type == "terms") {
    predict_terms(fit, targets, request, terms)
  } else if (type == "link") {
    predict_link(fit, targets, request)
  } else {
    predict_mean(fit, targets, request)
  }
}

# `places` are the arguments that only one type has.
prediction_type <- function(fit, type, places) {
  traits <- family_traits(fit)
  if (identical(type, c("link", "response"))) type <- "link"
  type <- choose_one(type, union(c("link", "response", "terms"), names(traits$types)), "type")
  check_type_arguments(type, places)
  if (traits$additive && type == "link") "response" else type
}

check_type_arguments <- function(type, places) {
  owners <- c(times = "survival", p = "quantile", terms = "terms")
  for (name in names(owners)[owners != type]) {
    requirement <- paste0("NULL unless `type` is \"", owners[[name]], "\"")
    check_argument(is.null(places[[name]]), places[[name]], name, requirement)
  }
}

# A type's `request` has the `family`, the `law(needed)` of the rows' linear predictors, the
# family's `parameters` in each of its columns, the `points(size)` of cutpoint_points(), the
# response's `levels`, the targets' `restore`, and the arguments of predict().
predict_link <- function(fit, targets, request) {
  if (length(unreported_positions(fit)) > 0) {
    return(predict_reported(fit, targets, request))
  }
  eta <- request$law(if (request$se.fit) "sd" else "mean")
  as_prediction(
    targets$restore, law_mean(eta),
    if (request$interval != "none") law_interval(request$law("quantiles"), request$level),
    if (request$se.fit) sqrt(law_var(eta))
  )
}

# The linear predictor, less the coefficients that are not reported.
predict_reported <- function(fit, targets, request) {
  mean <- law_mean(request$law("mean")) - unreported_mean(fit)
  if (!request$se.fit && request$interval == "none") {
    return(targets$restore(mean))
  }
  size <- ceiling(1e7 / coefficient_count(fit))
  found <- in_chunks(nrow(targets$x), size, join = rbind, function(some) {
    needed <- if (request$interval == "none") "sd" else "quantiles"
    law <- linear_law(fit, reported_targets(fit, targets, some), needed)
    cbind(sqrt(law_var(law)), law_interval(law, request$level))
  })
  ends <- if (request$interval != "none") found[, 2:3, drop = FALSE]
  as_prediction(targets$restore, mean, ends, if (request$se.fit) found[, 1])
}

reported_targets <- function(fit, targets, some) {
  targets <- targets_at(targets, some)
  x <- cbind(if (design_of(fit)$add_ones) 0 * some, as.matrix(targets$x))
  x[, unreported_positions(fit)] <- 0
  revise(targets, x = x, has_intercept = FALSE)
}

predict_mean <- function(fit, targets, request) {
  curved <- !family_traits(fit)$additive
  eta <- request$law(if (curved) "response" else if (request$se.fit) "sd" else "mean")
  if (curved) check_tails(fit, eta)
  moments <- list(
    mean = response_mean(fit$family, eta), sd = if (request$se.fit) response_sd(fit$family, eta)
  )
  found <- stable_summaries(moments, fit, targets, eta)
  count <- targets$trials %||% 1
  ends <- if (request$interval != "none") {
    response_interval(fit, targets, request$interval, request$level)
  }
  as_prediction(targets$restore, count * found$mean, ends, if (request$se.fit) count * found$sd)
}

fitted_means <- function(fit) {
  traits <- family_traits(fit)
  eta <- linear_law(fit, training_targets(fit), if (traits$additive) "mean" else "response")
  check_tails(fit, eta)
  traits$expected(fit$family, eta, law_parameters(fit))
}

response_interval <- function(fit, targets, interval, level) {
  traits <- family_traits(fit)
  eta <- linear_law(fit, targets, if (interval == "credible") "quantiles" else "observation")
  if (interval == "credible") {
    ends <- law_interval(eta, level)
    ends[] <- (targets$trials %||% 1) * traits$inverse(ends)
    if (traits$falls) ends <- ends[, 2:1, drop = FALSE]
  } else {
    theta <- targets$theta(law_parameters(fit))
    ends <- traits$interval(fit$family, eta, theta, level)
    if (traits$has_trials && is.null(targets$trials)) ends <- ends / pmax(theta[, 1], 1)
  }
  cbind(lwr = ends[, 1], upr = ends[, 2])
}
