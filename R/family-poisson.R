families$poisson <- count_family(
  "Poisson",
  log_density = function(y, eta, theta) dpois(y, exp(eta), log = TRUE),
  cdf = function(y, eta, theta) ppois(y, exp(eta)),
  random = function(eta, theta) rpois(length(eta), exp(eta)),
  crossing = function(y, q, theta) log(qgamma(q, y + 1, lower.tail = FALSE)),
  variance = function(mean, theta) mean,
  # A table of counts needs no spare row, since its events are the observations.
  fixed_effects = function(rows_each, summary) {
    rows_each >= 1.5 || (rows_each >= 1 && rows_each * summary$y$mean >= 10)
  },
  curvature = function(mean, theta) max(mean, 1),
  closed_form = function(response) TRUE,
  glm_name = "poisson", as_glm = function(parameter, link) poisson(link)
)
