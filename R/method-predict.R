#' Predict from a fit
#'
#' Predictions are averaged over what was learned, and [corrected for skewness][summary.ep_glm].
#' Under a log link, a mean response rests on the far right tail of the linear predictor. Where that
#' needed a correction and did not get it, there is a warning of class `epreg_skewness_warning`.
#'
#' Under a log link, the mean response of a new level of a grouping factor has a very long right
#' tail when there are few groups, and no useful posterior mean. The prediction is then its
#' posterior median, and `se.fit` half the width of its central 68% interval. A message of class
#' `epreg_new_levels_message` names those rows.
#'
#' @param object A fit from [ep_glm()].
#' @param newdata New predictors, in the form that the fit took. The columns of a matrix, or of a
#'   matrix variable, are matched by name where both have names. A row with a missing value gives
#'   `NA`. A term that depends on other rows, such as `I(x - mean(x))`, gets a warning. By default,
#'   the training rows.
#' @param type `"link"` is the linear predictor. `"response"` is the posterior predictive mean,
#'   which is not the inverse link of the mean. An [ordinal fit][ep_families] also has `"probs"`
#'   and `"class"`, and a censored one `"survival"` and `"quantile"`.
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
#' @param times For `type = "survival"`, the times at which to give the chance of surviving.
#' @param p For `type = "quantile"`, the probabilities: 0.1 and 0.9 by default.
#' @param ... Must be empty.
#' @return As [predict.lm()]: a vector, or with `interval` a matrix with columns `fit`, `lwr` and
#'   `upr`. With `se.fit`, a list of that as `fit`, and `se.fit`. Classes, and several `times` or
#'   `p`, have a column each. With `se.fit` or `interval`, class probabilities are a list of
#'   matrices, as in the ordinal package: `fit`, and `se.fit` or `lwr` and `upr`.
#' @examples
#' fit <- ep_glm(breaks ~ wool + tension, "negbin", warpbreaks)
#' new <- data.frame(wool = "A", tension = c("L", "H"))
#' predict(fit, new, type = "response", interval = "credible")
#' predict(fit, new, interval = "prediction")
#' @export
predict.ep_glm <- function(object, newdata, type = c("link", "response"), se.fit = FALSE,
                           interval = c("none", "credible", "prediction"), level = 0.95,
                           offset = NULL, trials = NULL, weights = NULL, re.form = NULL,
                           allow.new.levels = FALSE, times = NULL, p = NULL, ...) {
  check_no_dots(...)
  fit <- current_fit(object)
  interval <- choose_one(interval, c("none", "credible", "prediction"), "interval")
  if (interval == "prediction" && missing(type)) type <- "response"
  check_flag(se.fit, "se.fit")
  check_level(level)
  type <- prediction_type(fit, type, list(times = times, p = p))
  if (type %in% c("link", "latent") && (interval == "prediction" || !is.null(trials))) {
    abort("argument", "A prediction interval, or `trials`, needs `type = \"response\"`.")
  }
  if (missing(newdata)) newdata <- NULL
  choice <- term_choice(fit, re.form, allow.new.levels)
  rows <- if (interval == "prediction") {
    observation_rows(fit, newdata, offset, trials, weights, choice)
  } else {
    check_argument(is.null(weights), weights, "weights", "NULL without a prediction interval")
    prediction_rows(fit, newdata, offset, trials, choice)
  }
  request <- list(times = times, p = p, se.fit = se.fit, interval = interval, level = level)
  predict_type(type)(fit, rows, c(request, type = type))
}

# `places` are the arguments that only one type has.
prediction_type <- function(fit, type, places) {
  traits <- family_traits(fit)
  if (identical(type, c("link", "response"))) type <- "link"
  type <- choose_one(type, c("link", "response", traits$types), "type")
  owners <- c(times = "survival", p = "quantile")
  for (name in names(owners)[owners != type]) {
    requirement <- paste0("NULL unless `type` is \"", owners[[name]], "\"")
    check_argument(is.null(places[[name]]), places[[name]], name, requirement)
  }
  if (traits$ordered) {
    switch(type, link = "latent", response = "probs", type)
  } else if (traits$additive && type == "link") {
    "response"
  } else {
    type
  }
}

predict_mean <- function(fit, rows, request) {
  type <- request$type
  curved <- type == "response" && !family_traits(fit)$additive
  eta <- linear_law(fit, rows, if (curved) "response" else if (request$se.fit) "sd" else "mean")
  if (curved) check_tails(fit, eta)
  found <- if (type == "link") {
    list(mean = law_mean(eta), sd = if (request$se.fit) sqrt(law_var(eta)))
  } else {
    moments <- list(
      mean = response_mean(fit$family, eta), sd = if (request$se.fit) response_sd(fit$family, eta)
    )
    stable_summaries(moments, fit, rows, eta)
  }
  count <- rows$trials %||% 1
  as_prediction(
    rows, count * found$mean,
    if (request$interval != "none") interval_ends(fit, rows, type, request$interval, request$level),
    if (request$se.fit) count * found$sd
  )
}

# The `ends` and the `sd` may be NULL.
as_prediction <- function(rows, value, ends, sd) {
  if (!is.null(ends)) value <- cbind(fit = value, lwr = ends[, 1], upr = ends[, 2])
  value <- rows$restore(value)
  if (is.null(sd)) value else list(fit = value, se.fit = rows$restore(sd))
}

# For an ordinal fit, of the level's number.
fitted_means <- function(fit) {
  if (family_traits(fit)$ordered) {
    return(level_moments(class_chances(fit, prediction_rows(fit, NULL)))$mean)
  }
  needed <- if (family_traits(fit)$additive) "mean" else "response"
  eta <- linear_law(fit, prediction_rows(fit, NULL), needed)
  check_tails(fit, eta)
  response_mean(fit$family, eta)
}

# The rows to predict: list(x, offset, trials, terms, training, as_fitted, restore). `restore` turns
# a result for the complete rows into one for all that were asked about. A new row that is not
# `known` is incomplete. The training rows are `as_fitted` if they have all of their random `terms`.
prediction_rows <- function(fit, newdata, offset = NULL, trials = NULL, choice = term_choice(fit),
                            known = TRUE) {
  if (is.null(newdata)) {
    fit <- fit_with_rows(fit, "Prediction without `newdata`")
    if (!is.null(offset)) {
      abort("offset", "`offset` is for `newdata`; the training rows have theirs.")
    }
    rows <- list(x = fit$x, offset = fit$response$offset %||% 0, complete = rep(TRUE, nrow(fit$x)))
    rows$restore <- function(values) by_row(fit, values)
    rows$terms <- training_terms(fit, choice)
  } else {
    newdata <- with_exact_labels(newdata, fit$blueprint$formula)
    random <- replay_terms(fit, newdata, choice)
    rows <- new_design(fit, newdata, offset, known & random$known)
    if (!is.null(random$terms)) rows$terms <- terms_at(random$terms, rows$complete)
    rows$restore <- function(values) {
      values <- take_rows(values, match(seq_along(rows$complete), which(rows$complete)))
      if (is.matrix(values)) `rownames<-`(values, rows$names) else setNames(values, rows$names)
    }
  }
  rows$training <- is.null(newdata)
  rows$as_fitted <- rows$training && all(unlist(choice$effects))
  rows["trials"] <- list(prediction_trials(fit, trials, rows$complete))
  check_domain(fit, rows)
  rows
}

prediction_trials <- function(fit, trials, complete) {
  if (is.null(trials)) {
    return(NULL)
  }
  if (!family_traits(fit)$has_trials) {
    abort("argument", "`trials` is only for a binomial family.")
  }
  if (length(trials) == 1) trials <- rep(trials, length(complete))
  trials <- as_row_values(trials, "trials", length(complete))
  check_rows(is_count(trials), trials, "argument", "`trials` must be whole numbers")
  trials[complete]
}

interval_ends <- function(fit, rows, type, interval, level) {
  traits <- family_traits(fit)
  eta <- linear_law(fit, rows, if (interval == "credible") "quantiles" else "observation")
  if (interval == "credible") {
    ends <- law_interval(eta, level)
    if (type == "response") ends[] <- (rows$trials %||% 1) * traits$inverse(ends)
    if (type == "response" && traits$falls) ends <- ends[, 2:1, drop = FALSE]
  } else {
    ends <- observation_interval(fit$family, eta, rows$theta, level)
    if (traits$has_trials && is.null(rows$trials)) ends <- ends / pmax(rows$theta[, 1], 1)
  }
  cbind(lwr = ends[, 1], upr = ends[, 2])
}
