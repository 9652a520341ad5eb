# Predictions of an ordinal fit. See R/method-predict-types.R.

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

# With a spread, the list that the ordinal package gives: a matrix for each of `fit`, `se.fit`,
# `lwr` and `upr`.
predict_probs <- function(fit, rows, request) {
  if (request$interval == "prediction") {
    abort("family", "An ordinal response has no prediction interval. Use a credible one.")
  }
  chances <- class_chances(fit, rows)
  wanted <- c(if (request$se.fit) "se.fit", if (request$interval != "none") c("lwr", "upr"))
  if (length(wanted) == 0) {
    return(rows$restore(chances))
  }
  found <- c(list(fit = chances), class_spreads(fit, rows, request$level)[wanted])
  lapply(found, function(values) rows$restore(`colnames<-`(values, colnames(chances))))
}

predict_class <- function(fit, rows, request) {
  if (request$se.fit || request$interval != "none") {
    abort("argument", "A class has no `se.fit` or `interval`. Use `type = \"probs\"`.")
  }
  chances <- predict_probs(fit, rows, request)
  levels <- fit$response$levels
  setNames(factor(levels[max.col(chances, "first")], levels, ordered = TRUE), rownames(chances))
}

# Returns list(se.fit, lwr, upr), each as class_chances().
#
# A level's probability depends on two things: how far the linear predictor is from one of its
# cutpoints, and its width. The first has its own marginal law, the second a log-normal one, and
# they have the correlation that the components show. A lattice of points stands for the pair.
class_spreads <- function(fit, rows, level) {
  eta <- linear_law(fit, rows, "quantiles")
  apart <- component_cutpoints(fit)
  error <- errors[[family_traits(fit)$error]]
  size <- min(max(ceiling(25 / (1 - level)), 1000), 1e5)
  scores <- qnorm(cbind(ppoints(size, 0.5), (seq_len(size) * (sqrt(5) - 1) / 2) %% 1))
  knots <- seq(scores[1, 1], scores[size, 1], length.out = 41)
  between <- apply(diag(length(knots)), 1, function(unit) approx(knots, unit, scores[, 1])$y)
  found <- lapply(seq_len(nrow(apart) + 1), function(class) {
    in_chunks(nrow(rows$x), ceiling(1e6 / size), join = rbind, function(some) {
      beyond <- affine_law(law_rows(eta, some), -apart[max(class - 1, 1), ], 1 + 0 * eta$weight)
      from <- -between %*% t(law_quantiles(beyond, knots))
      chances <- if (class == 1) {
        error$cdf(from)
      } else if (class > nrow(apart)) {
        error$cdf(from, FALSE)
      } else {
        widths <- level_widths(log(apart[class, ] - apart[class - 1, ]), beyond, scores)
        chance_between(error, from, from + widths)
      }
      t(vapply(seq_along(some), function(i) {
        c(sd(chances[, i]), quantile(chances[, i], (1 + c(-1, 1) * level) / 2, FALSE, FALSE, 5))
      }, numeric(3)))
    })
  })
  lapply(c(se.fit = 1, lwr = 2, upr = 3), function(j) {
    do.call(cbind, lapply(found, function(values) values[, j]))
  })
}

# A row for each pair of `scores`, and a column for each row of the `law` that the first is of.
# `logs` are those of the width in each component.
level_widths <- function(logs, law, scores) {
  mean <- sum(law$weight * logs)
  along <- c(law$mean %*% (law$weight * (logs - mean))) / sqrt(pmax(law_var(law), 1e-300))
  across <- sqrt(pmax(spread_of(logs, law$weight)^2 - along^2, 0))
  exp(mean + scores %*% rbind(along, across))
}

# An ordinal fit's linear predictor, less the intercept that stands for a cutpoint.
predict_latent <- function(fit, rows, request) {
  mean <- law_mean(linear_law(fit, rows, "mean")) - hidden_mean(fit)
  if (!request$se.fit && request$interval == "none") {
    return(rows$restore(mean))
  }
  found <- in_chunks(nrow(rows$x), ceiling(1e7 / length(fit$sd)), join = rbind, function(some) {
    needed <- if (request$interval == "none") "sd" else "quantiles"
    law <- linear_law(fit, rows_without_intercept(fit, rows, some), needed)
    cbind(sqrt(law_var(law)), law_interval(law, request$level))
  })
  ends <- if (request$interval != "none") found[, 2:3, drop = FALSE]
  as_prediction(rows, mean, ends, if (request$se.fit) found[, 1])
}

# The products take the centre from each column, since the intercept that they know is at it.
rows_without_intercept <- function(fit, rows, some) {
  x <- cbind(if (fit$add_ones) 0 * some, as.matrix(rows$x[some, , drop = FALSE]))
  x[, fit$intercept] <- 0
  list(
    x = less_centre(x, -posterior_centre(fit)), offset = rep_len(rows$offset, nrow(rows$x))[some],
    terms = if (!is.null(rows$terms)) terms_at(rows$terms, some), as_fitted = FALSE
  )
}
