# The priors of the unknowns: see new_unknowns().

flat_sd <- 30

# Each takes the log of a spread, or the atanh of a correlation, and a `shape`. It gives the log
# `density` there, its `gradient`, and the `information` that suits an unknown's own step.
unknown_laws <- list(
  flat = function(x, shape) {
    list(
      density = dnorm(x, 0, flat_sd, log = TRUE), gradient = -x / flat_sd^2,
      information = 1 / flat_sd^2
    )
  },
  half_t = function(x, shape) {
    pull <- (shape + 1) * plogis(2 * x - log(shape))
    density <- log(2) + x + dt(exp(x), shape, log = TRUE)
    list(density = density, gradient = 1 - pull, information = 2 * pull)
  },
  exponential = function(x, shape) {
    list(density = x - exp(x), gradient = 1 - exp(x), information = 2 * exp(x))
  },
  # (1 + tanh(x)) / 2 is beta with both shapes equal.
  correlation = function(x, shape) {
    list(
      density = log(2) - lbeta(shape, shape) - 2 * shape * (abs(x) + log1p(exp(-2 * abs(x)))),
      gradient = -2 * shape * tanh(x), information = 2 * shape * pmax.int(1 / cosh(x)^2, 0.3)
    )
  }
)

# Of unknown j, at some values of its `theta`.
prior_of <- function(unknowns, theta, j) {
  df <- unknowns$df[j]
  lkj <- unknowns$lkj[j]
  law <- if (!is.na(lkj)) "correlation" else if (is.na(df)) "flat" else if (df < Inf) "half_t"
  exponent <- unknowns$exponent[j]
  found <- unknown_laws[[law %||% "exponential"]](
    log_spread(unknowns, theta, j), if (is.na(lkj)) df else lkj
  )
  list(
    height = found$density + log(abs(exponent)), gradient = exponent * found$gradient,
    information = exponent^2 * found$information
  )
}

# The log prior density of `theta`, with its gradient and what it adds to the information.
unknowns_prior <- function(unknowns, theta) {
  each <- vapply(seq_along(theta), function(j) unlist(prior_of(unknowns, theta[j], j)), numeric(3))
  list(height = sum(each[1, ]), gradient = unname(each[2, ]), information = unname(each[3, ]))
}

# The log prior density of each row of `thetas`.
log_priors <- function(unknowns, thetas) {
  total <- 0
  for (j in seq_len(ncol(thetas))) total <- total + prior_of(unknowns, thetas[, j], j)$height
  total
}
