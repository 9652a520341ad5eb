# The priors of hyperparameters, as plain data for src/prior/hyperprior.h.

# Each is the `law`, with its `shape`, of x = prior_exponent * (theta - prior_unit). A field may
# have an entry for each of several hyperparameters.
new_hyperprior <- function(law, unit, shape = 0, exponent = 1) {
  list(law = law, shape = shape, prior_unit = log(unit), prior_exponent = exponent)
}

hyperprior_fields <- c("law", "shape", "prior_unit", "prior_exponent")

join_hyperpriors <- function(priors) do.call(Map, c(list(c), unname(priors)))

# Some of the hyperpriors of a block, or of another list that has their fields.
hyperpriors_at <- function(priors, chosen = TRUE) lapply(priors[hyperprior_fields], `[`, chosen)

# The sd of the logarithm of a spread that is nearly flat.
flat_log_sd <- 30

is_nearly_flat <- function(priors) priors$law == "log_normal" & priors$shape >= flat_log_sd

# `above(x, shape)` is the probability beyond x, and `where(above, shape)` its inverse.
# `text(shape, unit, exponent)` describes it. Only a log-normal's text allows for the exponent.
hyperprior_laws <- list(
  log_normal = list(
    above = function(x, shape) pnorm(-x / shape),
    where = function(above, shape) -shape * qnorm(above),
    text = function(shape, unit, exponent) describe_law("log-normal", unit, shape / abs(exponent))
  ),
  cut_normal = list(
    above = function(x, shape) {
      exp(pnorm(shape - exp(x), log.p = TRUE) - pnorm(shape, log.p = TRUE))
    },
    where = function(above, shape) {
      log(pmax(shape - qnorm(log(above) + pnorm(shape, log.p = TRUE), log.p = TRUE), 0))
    },
    text = function(shape, unit, exponent) {
      describe_law(if (shape == 0) "half-normal" else "positive normal", c(shape, 1) * exp(unit))
    }
  ),
  half_t = list(
    above = function(x, shape) 2 * pt(-exp(x), shape),
    where = function(above, shape) log(-qt(above / 2, shape)),
    text = function(shape, unit, exponent) describe_half_t(shape, exp(unit * exponent))
  ),
  exponential = list(
    above = function(x, shape) exp(-exp(x)),
    where = function(above, shape) log(-log(above)),
    text = function(shape, unit, exponent) paste0("exponential(mean ", signif(exp(unit), 3), ")")
  ),
  correlation = list(
    above = function(x, shape) pbeta(plogis(-2 * x), shape, shape),
    where = function(above, shape) -qlogis(qbeta(above, shape, shape)) / 2
  )
)

describe_law <- function(name, ...) paste0(name, "(", toString(signif(c(...), 3)), ")")

describe_half_t <- function(df, scale) {
  if (df == 1) describe_law("half-Cauchy", 0, scale) else describe_law("half-t", df, 0, scale)
}

describe_hyperprior <- function(prior) {
  hyperprior_laws[[prior$law]]$text(prior$shape, prior$prior_unit, prior$prior_exponent)
}

# Quantiles of `theta` under one prior, cut to lie between the `bounds`.
hyperprior_quantiles <- function(prior, chances, bounds = c(-Inf, Inf)) {
  law <- hyperprior_laws[[prior$law]]
  ends <- law$above(prior$prior_exponent * (bounds - prior$prior_unit), prior$shape)
  x <- law$where(ends[1] + chances * diff(ends), prior$shape)
  pmin(pmax(prior$prior_unit + x / prior$prior_exponent, bounds[1]), bounds[2])
}

# The value that each of several priors of positive values has this `chance` of lying below.
hyperprior_values <- function(priors, chance) {
  vapply(seq_along(priors$law), function(j) {
    exp(hyperprior_quantiles(hyperpriors_at(priors, j), chance))
  }, 0)
}
