# The law of a response whose linear predictor has the law `eta` of R/util-law.R.

# A mean with a pole would be infinite for any part that strays beyond it.
mean_parts <- function(family, eta) {
  parts <- law_parts(eta)
  if (traits_of(family)$falls) parts$mean <- short_of_pole(parts$mean, law_mean(eta)[parts$row])
  parts
}

response_mean <- function(family, eta) {
  parts <- mean_parts(family, eta)
  over_parts(parts, traits_of(family)$mean(parts$mean, parts$var))
}

# The sd of the mean response.
response_sd <- function(family, eta) {
  parts <- mean_parts(family, eta)
  within <- traits_of(family)$sd(parts$mean, parts$var)
  if (is_normal(eta)) {
    return(within)
  }
  means <- traits_of(family)$mean(parts$mean, parts$var)
  mean <- over_parts(parts, means)
  ifelse(mean == Inf, Inf, sqrt(over_parts(parts, within^2 + (means - mean[parts$row])^2)))
}

# `theta` has the rows and columns of the law.
observation_interval <- function(family, eta, theta, level) {
  noise <- traits_of(family)$noise
  if (!is.null(noise)) {
    return(law_interval(noisy_law(eta, noise(theta)), level))
  }
  in_chunks(nrow(theta), ceiling(1e4 / ncol(theta)), join = rbind, function(rows) {
    parts <- law_parts(law_rows(eta, rows))
    parts$theta <- theta[cbind(rows[parts$row], parts$component)]
    cbind(
      predictive_quantile(family, (1 - level) / 2, parts),
      predictive_quantile(family, (1 + level) / 2, parts)
    )
  })
}

# P(Y <= y) under a normal eta.
predictive_cdf <- function(family, y, mean, var, theta) {
  traits <- traits_of(family)
  sd <- pmax(sqrt(var), 1e-9 * pmax(abs(mean), traits$span))
  out <- as.double(y >= traits$smallest)
  open <- out == 1 & mean > -Inf & y < traits$largest(theta)
  point <- which(open & var == 0)
  out[point] <- traits$cdf(y[point], mean[point], theta[point])
  by <- function(rule, i) if (length(i) > 0) rule(traits, y[i], mean[i], sd[i], theta[i])
  i <- which(open & var > 0)
  gentle <- as.logical(by(is_gentle_cdf, i))
  out[i[gentle]] <- as.double(by(gentle_cdf, i[gentle]))
  out[i[!gentle]] <- as.double(by(steep_cdf, i[!gentle]))
  out
}

# Whether the family's cdf, as a normal score, is a nearly level line across the normal.
is_gentle_cdf <- function(traits, y, mean, sd, theta) {
  scores <- matrix(qnorm(traits$cdf(y, mean + outer(sd, c(-7, 0, 7)), theta)), ncol = 3)
  level <- abs(scores[, 3] - scores[, 1]) < 5 & abs(scores %*% c(1, -2, 1)) < 1
  domain <- traits$domain %||% c(-Inf, Inf)
  inside <- mean - 7 * sd > domain[1] & mean + 7 * sd < domain[2]
  ((scores[, 1] == scores[, 3] | level) & inside) %in% TRUE
}

gentle_cdf <- function(traits, y, mean, sd, theta) {
  eta <- mean + outer(sd, short_hermite_rule$x)
  matrix(traits$cdf(y, eta, theta), length(y)) %*% short_hermite_rule$weight
}

# The cdf moves between one and zero over a stretch of eta, which may be much shorter or much longer
# than the normal's. Gauss-Legendre covers their overlap.
steep_cdf <- function(traits, y, mean, sd, theta) {
  standard <- function(q) {
    # qbeta() warns of lost digits in far tails, where only a rough end is needed.
    eta <- suppressWarnings(traits$crossing(y, q, theta))
    pmin(pmax((eta - mean) / sd, -7), 7)
  }
  ends <- list(standard(1 - 1e-10), standard(1e-10))
  low <- do.call(pmin, ends)
  high <- do.call(pmax, ends)
  at <- function(z) traits$cdf(y, mean + sd * z, theta)
  half <- (high - low) / 2
  z <- low + outer(half, 1 + legendre_rule$x)
  inside <- half * drop(matrix(at(z) * dnorm(z), length(y)) %*% legendre_rule$weight)
  pnorm(low) * at(low - 1) + inside + pnorm(-high) * at(high + 1)
}

chances_around_value <- function(family, response, mean, var, theta) {
  at <- function(y) predictive_cdf(family, y, mean, var, theta)
  upto <- at(response$y)
  cbind(if (traits_of(family)$discrete) at(response$y - 1) else upto, upto)
}

# The least y with P(Y <= y) >= p, found on the log scale unless it can be negative.
predictive_quantile <- function(family, p, parts) {
  traits <- traits_of(family)
  discrete <- is_whole(traits)
  logged <- traits$smallest == 0
  value <- if (discrete) function(position) floor(exp(position)) else if (logged) exp else identity
  chance <- function(y, rows, spread = TRUE) {
    place <- match(parts$row, rows)
    some <- lapply(parts, `[`, !is.na(place))
    cdf <- predictive_cdf(family, y[place[!is.na(place)]], some$mean, spread * some$var, some$theta)
    over_parts(some, cdf)
  }
  reaches <- function(y, rows) chance(y, rows) >= p
  highest <- function(values) {
    order <- order(parts$row, -values)
    values[order][!duplicated(parts$row)]
  }
  ends <- traits$bracket(p, parts$mean, parts$var, parts$theta)
  ends <- list(low = -highest(-ends$low), high = highest(ends$high))
  least_unit <- 1e-3 * highest(parts$theta)
  search <- function(spread, tol, guess = NULL) {
    excess <- function(position, rows) {
      below <- chance(value(position), rows, spread)
      if (discrete) ifelse(below >= p, Inf, -Inf) else qnorm(pmin(pmax(below, 0), 1)) - qnorm(p)
    }
    unit <- function(low, high) {
      unit <- if (logged) 1 else pmax(abs(low), abs(high), least_unit)
      ifelse(discrete & value(high) - value(low) <= 1, Inf, unit)
    }
    narrow_brackets(ends$low, ends$high, excess, unit, tol, guess)
  }
  # With no spread in the linear predictor, a step takes no quadrature.
  found <- search(TRUE, 1e-10, guess = search(FALSE, 1e-3)$high)
  low <- found$low
  high <- found$high
  quantile <- ifelse(high < 700 | !logged, value(high), Inf)
  if (discrete) quantile <- ifelse(reaches(value(low), seq_along(low)), value(low), quantile)
  # A law of fractional counts or of proportions has a mass at zero, and may have others.
  if (isFALSE(traits$whole)) {
    quantile <- quantile * !reaches(0 * low, seq_along(low))
    whole <- which(abs(quantile - round(quantile)) < 1e-9 * quantile)
    quantile[whole] <- round(quantile[whole])
  }
  pmin(quantile, traits$largest(highest(parts$theta)))
}

# What predict() gives for the `value` of some rows. The `ends` and the `sd` may be NULL.
as_prediction <- function(restore, value, ends, sd) {
  if (!is.null(ends)) value <- cbind(fit = value, lwr = ends[, 1], upr = ends[, 2])
  value <- restore(value)
  if (is.null(sd)) value else list(fit = value, se.fit = restore(sd))
}

wanted_spreads <- function(request) {
  c(if (request$se.fit) "se.fit", if (request$interval != "none") c("lwr", "upr"))
}

# What predict() gives for `values` with these `columns`: that matrix, or a list of it and of its
# `spreads`.
as_column_predictions <- function(restore, columns, values, spreads) {
  named <- function(values) restore(`colnames<-`(values, columns))
  if (length(spreads) == 0) named(values) else lapply(c(list(fit = values), spreads), named)
}

check_has_mean <- function(fit, what, advice) {
  traits <- family_traits(fit)
  if (is.null(traits$inverse)) {
    kind <- tolower(with_article(traits$label))
    abort("family", what, " is not available for ", kind, " fit. ", advice)
  }
}
