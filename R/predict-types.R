# The kinds of prediction that only some families have. Each takes the fit, its prediction_rows()
# and a `request`, list(type, times, p, se.fit, interval, level), and gives what predict() does.

predict_type <- function(type) {
  switch(type,
    link = predict_mean, response = predict_mean,
    probs = predict_probs, class = predict_class, latent = predict_latent,
    survival = predict_survival, quantile = predict_quantile
  )
}

# A row for each of `rows`, and a column for each level.
class_chances <- function(fit, rows) {
  eta <- linear_law(fit, rows, "response")
  apart <- component_cutpoints(fit)
  core <- family_traits(fit)$core
  chances <- in_chunks(nrow(rows$x), 1e4, join = rbind, function(some) {
    parts <- law_parts(law_rows(eta, some))
    each <- vapply(seq_len(nrow(apart) + 1), function(level) {
      chance <- numeric(length(parts$row))
      for (k in unique(parts$component)) {
        own <- which(parts$component == k)
        likelihood <- c(core, list(y = rep(as.double(level), length(own)), cutpoints = apart[, k]))
        chance[own] <- exp(cpp_tilt(likelihood, parts$mean[own], parts$var[own])[, 1])
      }
      over_parts(parts, chance)
    }, numeric(length(some)))
    matrix(each, length(some), nrow(apart) + 1)
  })
  `colnames<-`(chances / rowSums(chances), fit$response$levels)
}

predict_probs <- function(fit, rows, request) {
  if (request$se.fit || request$interval != "none") {
    refuse_ordinal(fit, "The spread of a chance", "Summarise `rstantools::posterior_epred()`.")
  }
  rows$restore(class_chances(fit, rows))
}

predict_class <- function(fit, rows, request) {
  chances <- predict_probs(fit, rows, request)
  levels <- fit$response$levels
  setNames(factor(levels[max.col(chances, "first")], levels, ordered = TRUE), rownames(chances))
}

# An ordinal fit's linear predictor, less the intercept that stands for a cutpoint.
predict_latent <- function(fit, rows, request) {
  spread <- request$se.fit || request$interval != "none"
  law <- linear_law(fit, rows, if (spread) "sd" else "mean")
  mean <- law_mean(law) - hidden_mean(fit)
  if (!spread) {
    return(rows$restore(mean))
  }
  if (!is.null(rows$terms)) {
    refuse_ordinal(
      fit, "The spread of a linear predictor with random terms",
      "Use `re.form = NA`, or `rstantools::posterior_linpred()`."
    )
  }
  cross <- cross_covariance(fit, fit$intercept)
  own <- cross[fit$intercept]
  if (fit$add_ones) cross <- cross[-1, , drop = FALSE]
  with_rows <- c(design_times(rows$x, cross, fit_machine(fit)))
  sd <- sqrt(pmax(law_var(law) - 2 * (with_rows + fit$add_ones * own) + own, 0))
  ends <- if (request$interval != "none") mean + sd %o% qnorm((1 + c(-1, 1) * request$level) / 2)
  as_prediction(rows, mean, ends, if (request$se.fit) sd)
}
