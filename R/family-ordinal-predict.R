# Predictions of an ordinal fit. Each type takes a `request` of R/method-predict.R.

# A row for each cutpoint less the anchor's, and a column for each of the `parameters`.
cutpoint_matrix <- function(parameters) do.call(cbind, lapply(parameters, cutpoint_columns))

# A row for each row of the law `eta`, and a column for each level.
class_chances <- function(core, eta, parameters) {
  apart <- cutpoint_matrix(parameters)
  chances <- in_chunks(nrow(eta$mean), 1e4, join = rbind, function(some) {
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
  chances / rowSums(chances)
}

# With a spread, the list that the ordinal package gives: a matrix for each of `fit`, `se.fit`,
# `lwr` and `upr`.
predict_probs <- function(request) {
  if (request$interval == "prediction") {
    abort("family", "An ordinal response has no prediction interval. Use a credible one.")
  }
  core <- traits_of(request$family)$core
  chances <- class_chances(core, request$law("response"), request$parameters)
  wanted <- c(if (request$se.fit) "se.fit", if (request$interval != "none") c("lwr", "upr"))
  named <- function(values) request$restore(`colnames<-`(values, request$levels))
  if (length(wanted) == 0) {
    return(named(chances))
  }
  lapply(c(list(fit = chances), class_spreads(request)[wanted]), named)
}

predict_class <- function(request) {
  if (request$se.fit || request$interval != "none") {
    abort("argument", "A class has no `se.fit` or `interval`. Use `type = \"probs\"`.")
  }
  chances <- predict_probs(request)
  levels <- request$levels
  setNames(factor(levels[max.col(chances, "first")], levels, ordered = TRUE), rownames(chances))
}

# Returns list(se.fit, lwr, upr), each as class_chances().
#
# A level's probability depends on two things: how far the linear predictor is from one of its
# cutpoints, and its width. The first has its own marginal law, the second a log-normal one, and
# they have the correlation that the components show. A lattice of points stands for the pair.
class_spreads <- function(request) {
  level <- request$level
  eta <- request$law("quantiles")
  apart <- cutpoint_matrix(request$parameters)
  error <- errors[[traits_of(request$family)$error]]
  size <- min(max(ceiling(25 / (1 - level)), 1000), 1e5)
  scores <- qnorm(cbind(ppoints(size, 0.5), (seq_len(size) * (sqrt(5) - 1) / 2) %% 1))
  knots <- seq(scores[1, 1], scores[size, 1], length.out = 41)
  between <- apply(diag(length(knots)), 1, function(unit) approx(knots, unit, scores[, 1])$y)
  found <- lapply(seq_len(nrow(apart) + 1), function(class) {
    in_chunks(nrow(eta$mean), ceiling(1e6 / size), join = rbind, function(some) {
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

# An array of draws, rows and levels. `chances` are those of the family's link.
class_draws <- function(chances, draws, restore, parameters, levels) {
  theta <- do.call(c, lapply(parameters, `%||%`, 1))[draws$component]
  each <- chances(draws$values, rep_len(theta, length(draws$values)))
  each <- lapply(asplit(each, 2), function(chance) t(restore(t(matrix(chance, length(theta))))))
  array(unlist(each), c(dim(each[[1]]), length(each)), list(NULL, colnames(each[[1]]), levels))
}
