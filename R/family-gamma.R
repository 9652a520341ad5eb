families$gamma <- log_link_family(
  label = "gamma",
  log_density = function(y, eta, theta) dgamma(y, theta, theta * exp(-eta), log = TRUE),
  cdf = function(y, eta, theta) pgamma(y * theta * exp(-eta), theta),
  random = function(eta, theta) rgamma(length(eta), theta) * exp(eta) / theta,
  crossing = function(y, q, theta) log(y * theta) - log(qgamma(q, theta)),
  variance = function(mean, theta) mean^2 / theta,
  bracket = function(p, mean, var, theta) {
    low <- mean - 7 * sqrt(var) - 30 + log(p) / theta
    list(low = pmax(low, -700), high = markov_bound(p, mean, var))
  },
  read = function(y, weights, row_names) positive_response(y, weights, row_names, "gamma"),
  unit = function(summary) list(mean = log(summary$y$mean), sd = 1),
  curvature = function(mean, theta) max(theta),
  closed_form = function(response) TRUE,
  parameter = "shape", by_row = TRUE,
  weigh = function(theta, precision) theta * precision, dispersion = function(theta) 1 / theta,
  hyperparameters = function(moments) {
    start <- min(max((moments$mean / moments$sd)^2, 0.1), 1e8)
    new_hyperparameters("shape", start, 1e-6, 1e14, power = -1, exponent = -0.5)
  },
  glm_name = "Gamma", as_glm = function(parameter, link) Gamma(link)
)
