# Survival probabilities, and quantiles of the time. Each takes a `request` of R/method-predict.R.

predict_survival <- function(request) {
  times <- request$times
  traits <- traits_of(request$family)
  check_times(times, traits)
  predicted <- function(parts, time) {
    time <- rep(time, length(parts$row))
    below <- pmin(predictive_cdf(request$family, time, parts$mean, parts$var, parts$theta), 1)
    over_parts(parts, 1 - below)
  }
  at_each(request, times, predicted, function(eta, sigma, time) {
    place <- max(min(traits$forward(time), largest_size), -largest_size)
    value <- function(z) errors[[traits$error]]$cdf(-z, FALSE)
    list(law = affine_law(eta, -place / sigma, 1 / sigma), value = value)
  })
}

check_times <- function(times, traits) {
  check_argument(
    is.numeric(times) && length(times) > 0 && isTRUE(all(times >= traits$smallest)), times, "times",
    if (traits$smallest == 0) "numbers that are not negative" else "numbers"
  )
}

# A matrix of draws and rows, from draws of `eta` that each have their entry of `parameters`.
# Several times give a third dimension.
survival_draws <- function(family, eta, restore, parameters, times) {
  traits <- traits_of(family)
  check_times(times, traits)
  sigma <- vapply(parameters, `%||%`, 0, 1)
  each <- lapply(setNames(nm = unique(times)), function(time) {
    eta[] <- errors[[traits$error]]$cdf((traits$forward(time) - eta) / sigma, FALSE)
    t(restore(t(eta)))
  })
  if (length(each) == 1) {
    return(each[[1]])
  }
  array(unlist(each, FALSE, FALSE), c(dim(each[[1]]), length(each)), list(NULL, NULL, names(each)))
}

predict_quantile <- function(request) {
  p <- request$p %||% c(0.1, 0.9)
  inside <- is.numeric(p) && length(p) > 0 && isTRUE(all(p > 0 & p < 1))
  check_argument(inside, p, "p", "between 0 and 1")
  traits <- traits_of(request$family)
  predicted <- function(parts, p) predictive_quantile(request$family, p, parts)
  at_each(request, p, predicted, function(eta, sigma, p) {
    shift <- sigma * errors[[traits$error]]$quantile(p)
    list(law = affine_law(eta, shift, 1 + 0 * sigma), value = traits$inverse)
  })
}

# A column for each of the `places`, of what is `predicted` from the parts of the linear predictor's
# law. Given the parameters, it is an increasing `value` of something whose `law` is `known`.
at_each <- function(request, places, predicted, known) {
  if (request$interval == "prediction") {
    abort("argument", "This `type` has no prediction interval. Use `interval = \"credible\"`.")
  }
  eta <- request$law("quantiles")
  sigma <- vapply(request$parameters, `%||%`, 0, 1)
  values <- in_chunks(nrow(eta$mean), ceiling(1e4 / length(sigma)), join = rbind, function(some) {
    parts <- law_parts(law_rows(eta, some))
    parts$theta <- sigma[parts$component]
    each <- vapply(places, predicted, numeric(length(some)), parts = parts)
    matrix(each, length(some), length(places))
  })
  wanted <- wanted_spreads(request)
  each <- if (length(wanted) > 0) {
    lapply(places, function(place) spread_of(known(eta, sigma, place), wanted, request$level))
  }
  spreads <- lapply(setNames(nm = wanted), function(name) do.call(cbind, lapply(each, `[[`, name)))
  if (length(places) > 1) {
    return(as_column_predictions(request$restore, places, values, spreads))
  }
  as_prediction(request$restore, c(values), cbind(spreads$lwr, spreads$upr), c(spreads$se.fit))
}

# Returns list(se.fit, lwr, upr) of what is `known`, of which only the `wanted` are filled.
spread_of <- function(known, wanted, level) {
  at_scores <- function(scores) {
    matrix(known$value(law_quantiles(known$law, scores)), ncol = length(scores))
  }
  sd <- if ("se.fit" %in% wanted) {
    rule <- lapply(hermite_rule, `[`, abs(hermite_rule$x) < 5)
    nodes <- at_scores(rule$x)
    sqrt(c((nodes - c(nodes %*% rule$weight) / sum(rule$weight))^2 %*% rule$weight))
  }
  ends <- if ("lwr" %in% wanted) at_scores(qnorm((1 + c(-1, 1) * level) / 2))
  list(se.fit = sd, lwr = ends[, 1], upr = ends[, 2])
}
