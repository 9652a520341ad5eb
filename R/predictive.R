# The law of a response whose linear predictor is normal, with this `mean` and `var`.

# P(Y <= y). The family's cdf falls from one to zero over a stretch of eta, which may be much
# shorter or much longer than the normal's; Gauss-Legendre covers where they overlap.
predictive_cdf <- function(family, y, mean, var, theta) {
  traits <- traits_of(family)
  sd <- pmax(sqrt(var), 1e-9 * pmax(abs(mean), 1))
  certain <- mean == -Inf | y >= traits$largest(theta)
  out <- as.double(y >= 0)
  i <- which(y >= 0 & !certain)
  if (length(i) == 0) {
    return(out)
  }
  standard <- function(q) {
    # qbeta() warns of lost digits in far tails, where only a rough end is needed.
    eta <- suppressWarnings(traits$crossing(y[i], q, theta[i]))
    pmin(pmax((eta - mean[i]) / sd[i], -7), 7)
  }
  low <- standard(1 - 1e-10)
  half <- (standard(1e-10) - low) / 2
  z <- low + outer(half, 1 + legendre_rule$x)
  inside <- traits$cdf(y[i], mean[i] + sd[i] * z, theta[i]) * dnorm(z)
  out[i] <- pnorm(low) + half * drop(matrix(inside, length(i)) %*% legendre_rule$weight)
  out
}

legendre_rule <- local({
  k <- seq_len(63)
  jacobi <- matrix(0, 64, 64)
  jacobi[cbind(k + 1, k)] <- k / sqrt(4 * k^2 - 1)
  found <- eigen(jacobi, symmetric = TRUE)
  list(x = found$values, weight = 2 * found$vectors[1, ]^2)
})

# The least y with P(Y <= y) >= p, by bisection on the log scale.
predictive_quantile <- function(family, p, mean, var, theta) {
  traits <- traits_of(family)
  if (!is.null(traits$noise)) {
    return(qnorm(p, mean, sqrt(var + traits$noise(theta))))
  }
  discrete <- traits$discrete
  value <- if (discrete) function(position) floor(exp(position)) else exp
  ends <- traits$bracket(p, mean, var, theta)
  low <- ends$low
  high <- ends$high
  repeat {
    open <- which(high - low > 1e-10 & (!discrete | value(high) - value(low) > 1))
    if (length(open) == 0) break
    middle <- (low[open] + high[open]) / 2
    enough <- predictive_cdf(family, value(middle), mean[open], var[open], theta[open]) >= p
    high[open[enough]] <- middle[enough]
    low[open[!enough]] <- middle[!enough]
  }
  quantile <- ifelse(high < 700, value(high), Inf)
  if (discrete) {
    below <- value(low)
    quantile <- ifelse(predictive_cdf(family, below, mean, var, theta) >= p, below, quantile)
  }
  pmin(quantile, traits$largest(theta))
}
