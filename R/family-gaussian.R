families$gaussian <- identity_link_family(
  label = "Gaussian",
  log_density = function(y, eta, theta) dnorm(y, eta, theta, log = TRUE),
  cdf = function(y, eta, theta) pnorm(y, eta, theta),
  random = function(eta, theta) rnorm(length(eta), eta, theta),
  crossing = function(y, q, theta) y - theta * qnorm(q),
  variance = function(mean, theta) theta^2,
  bracket = function(p, mean, var, theta) {
    reach <- 9 * sqrt(var + theta^2)
    list(low = mean - reach, high = mean + reach)
  },
  noise = function(theta) theta^2,
  read = function(y, weights, row_names) {
    y <- numeric_response(y, "Gaussian")
    requirement <- "A Gaussian response must be finite"
    check_rows(abs(y) <= largest_size, y, "response", requirement, row_names)
    list(y = y, trials = NULL, weights = weights)
  },
  unit = function(summary) gaussian_unit(summary),
  curvature = function(mean, theta) 1 / theta^2,
  parameter = "sigma",
  weigh = function(theta, precision) theta / sqrt(precision), dispersion = function(theta) theta^2,
  hyperparameters = function(moments) sigma_hyperparameter(moments),
  glm_name = "gaussian", as_glm = function(parameter, link) gaussian(link)
)

gaussian_unit <- function(summary) {
  y <- summary$y
  list(mean = y$mean, sd = spread_or_size(weighted_sd(y, summary), y$mean), text = " sd(y)")
}

sigma_hyperparameter <- function(moments) {
  unit <- spread_or_size(moments$sd, moments$mean)
  floor <- max(1e-8 * unit, 1e-10 * abs(moments$mean))
  start <- max(0.7 * unit, floor)
  new_hyperparameters("sigma", start, floor, largest_size, power = 0.5, unit = unit)
}
