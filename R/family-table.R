# What the R side knows of each family. The likelihoods themselves are in src/likelihood.
#
# Every function takes vectors, a value a row. `theta` is the trials of a binomial family, and the
# parameter of any other.
#   inverse(eta)              the mean of one trial or observation
#   log_density(y, eta, theta), cdf(y, eta, theta) and random(eta, theta)
#   crossing(y, q, theta)     the eta at which cdf(y) equals q
#   variance(mean, theta)     of one observation, or of a proportion
#   curvature(mean, theta)    a typical site precision
#   weigh(theta, precision)   the parameter of a row with this precision weight
#   search(moments)           for a learned parameter, its entry in the search: see R/learn.R

binary_family <- function(link, inverse, forward, log_success, log_failure) {
  list(
    label = "binomial", link = link, kind = "binary", closed_form = link != "cloglog",
    inverse = inverse, forward = forward,
    log_density = function(y, eta, theta) {
      lchoose(theta, y) + ifelse(y > 0, y * log_success(eta), 0) +
        ifelse(y < theta, (theta - y) * log_failure(eta), 0)
    },
    cdf = function(y, eta, theta) pbinom(y, theta, inverse(eta)),
    crossing = function(y, q, theta) forward(qbeta(q, y + 1, theta - y, lower.tail = FALSE)),
    random = function(eta, theta) rbinom(length(eta), theta, inverse(eta)),
    variance = function(mean, theta) mean * (1 - mean) / theta,
    curvature = function(mean, theta) 1
  )
}

log_link_family <- function(...) list(link = "log", inverse = exp, forward = log, ...)

families <- list(
  probit = binary_family(
    "probit", function(eta) pnorm(eta), function(p) qnorm(p),
    function(eta) pnorm(eta, log.p = TRUE), function(eta) pnorm(-eta, log.p = TRUE)
  ),
  logit = binary_family(
    "logit", function(eta) plogis(eta), function(p) qlogis(p),
    function(eta) plogis(eta, log.p = TRUE), function(eta) plogis(-eta, log.p = TRUE)
  ),
  cloglog = binary_family(
    "cloglog", function(eta) -expm1(-exp(eta)), function(p) log(-log1p(-p)),
    function(eta) ifelse(eta < -40, eta, log(-expm1(-exp(eta)))), function(eta) -exp(eta)
  ),
  poisson = log_link_family(
    label = "Poisson", kind = "count", closed_form = TRUE,
    log_density = function(y, eta, theta) dpois(y, exp(eta), log = TRUE),
    cdf = function(y, eta, theta) ppois(y, exp(eta)),
    crossing = function(y, q, theta) log(qgamma(q, y + 1, lower.tail = FALSE)),
    random = function(eta, theta) rpois(length(eta), exp(eta)),
    variance = function(mean, theta) mean,
    curvature = function(mean, theta) max(mean, 1)
  ),
  negbin = log_link_family(
    label = "negative binomial", kind = "count", closed_form = FALSE, parameter = "size",
    log_density = function(y, eta, theta) dnbinom(y, theta, mu = exp(eta), log = TRUE),
    cdf = function(y, eta, theta) pnbinom(y, theta, mu = exp(eta)),
    crossing = function(y, q, theta) {
      size <- pmin(theta, 1e10 * (y + 1))
      log(size) + log(qbeta(q, y + 1, size, lower.tail = FALSE)) - log(qbeta(q, size, y + 1))
    },
    random = function(eta, theta) rnbinom(length(eta), pmin(theta, 1e100), mu = exp(eta)),
    variance = function(mean, theta) mean + mean^2 / theta,
    curvature = function(mean, theta) max(min(mean, theta), 1),
    search = function(moments) {
      excess <- max(moments$sd^2 - moments$mean, 1e-12)
      start <- min(max(moments$mean^2 / excess, 0.1), 100)
      search_entry(start, 1e-6, 1e40, power = -1, escape = longest_step, negligible = 1e-16)
    }
  ),
  gamma = log_link_family(
    label = "gamma", kind = "positive", closed_form = TRUE, parameter = "shape",
    log_density = function(y, eta, theta) dgamma(y, theta, theta * exp(-eta), log = TRUE),
    cdf = function(y, eta, theta) pgamma(y * theta * exp(-eta), theta),
    crossing = function(y, q, theta) log(y * theta) - log(qgamma(q, theta)),
    random = function(eta, theta) rgamma(length(eta), theta) * exp(eta) / theta,
    variance = function(mean, theta) mean^2 / theta,
    curvature = function(mean, theta) max(theta),
    weigh = function(theta, precision) theta * precision,
    search = function(moments) {
      search_entry(min(max((moments$mean / moments$sd)^2, 0.1), 1e8), 1e-6, 1e14, power = -1)
    }
  ),
  gaussian = list(
    label = "Gaussian", link = "identity", kind = "real", closed_form = FALSE, parameter = "sigma",
    inverse = identity, forward = identity,
    log_density = function(y, eta, theta) dnorm(y, eta, theta, log = TRUE),
    cdf = function(y, eta, theta) pnorm(y, eta, theta),
    crossing = function(y, q, theta) y - theta * qnorm(q),
    random = function(eta, theta) rnorm(length(eta), eta, theta),
    variance = function(mean, theta) theta^2,
    curvature = function(mean, theta) 1 / theta^2,
    weigh = function(theta, precision) theta / sqrt(precision),
    search = function(moments) {
      unit <- spread_or_size(moments$sd, moments$mean)
      floor <- max(1e-8 * unit, 1e-10 * abs(moments$mean))
      search_entry(max(0.7 * unit, floor), floor, largest_size, power = 0.5)
    }
  )
)
