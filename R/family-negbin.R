families$negbin <- count_family(
  "negative binomial",
  log_density = function(y, eta, theta) dnbinom(y, theta, mu = exp(eta), log = TRUE),
  cdf = function(y, eta, theta) pnbinom(y, theta, mu = exp(eta)),
  random = function(eta, theta) rnbinom(length(eta), pmin(theta, 1e100), mu = exp(eta)),
  crossing = function(y, q, theta) {
    size <- pmin(theta, 1e10 * (y + 1))
    log(size) + log(qbeta(q, y + 1, size, lower.tail = FALSE)) - log(qbeta(q, size, y + 1))
  },
  variance = function(mean, theta) mean + mean^2 / theta,
  curvature = function(mean, theta) max(min(mean, theta), 1),
  parameter = "size",
  hyperparameters = function(moments) {
    excess <- max(moments$sd^2 - moments$mean, 1e-12)
    start <- min(max(moments$mean^2 / excess, 0.1), 100)
    new_hyperparameters(
      "size", start, 1e-6, 1e40,
      power = -1, escape = longest_step, negligible = 1e-16, exponent = -0.5, df = 1,
      floor = 1 / sqrt(moments$mean + 3 * moments$sd + 1)
    )
  },
  glm_name = "Negative Binomial",
  as_glm = function(parameter, link) {
    check_installed("MASS", "make a negative binomial family object")
    MASS::negative.binomial(parameter, link)
  },
  # The family's name holds the size rounded to four decimals.
  from_glm = function(family) get0(".Theta", environment(family$variance))
)
