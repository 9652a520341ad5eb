#' @rdname ep_gamma
#' @param dispersion The inverse Gaussian's variance is `dispersion * mean^3`. That family reads
#'   weights as precisions by default, as [inverse.gaussian()] does.
#' @export
ep_inverse_gaussian <- function(dispersion = NULL, weights = c("precision", "count"),
                                link = "1/mu^2") {
  new_family("inverse.gaussian", dispersion, if (!missing(weights)) weights, as_link(link))
}

inverse_gaussian_cdf <- function(y, eta, theta) {
  ratio <- y * exp(-eta)
  root <- sqrt(y * theta)
  far <- 2 * exp(-eta) / theta + pnorm(-(ratio + 1) / root, log.p = TRUE)
  pmin(pnorm((ratio - 1) / root) + exp(pmin(far, 0, na.rm = TRUE)) * (y > 0), 1)
}

families$inverse.gaussian <- utils::modifyList(log_link_family(), list(
  label = "inverse Gaussian", link = "1/mu^2", own_link = "log", composed = TRUE,
  log_density = function(y, eta, theta) {
    -((y * exp(-eta) - 1)^2 / (theta * y) + log(2 * pi * theta) + 3 * log(y)) / 2
  },
  cdf = inverse_gaussian_cdf,
  # One of the two roots at which the exponent is a chi-square.
  random = function(eta, theta) {
    half <- exp(eta) * theta * rnorm(length(eta))^2 / 2
    ratio <- 1 + half + sqrt(half) * sqrt(half + 2)
    exp(eta) * ifelse(runif(length(eta)) * (1 + ratio) < ratio, 1 / ratio, ratio)
  },
  crossing = function(y, q, theta) {
    crossing_by_bisection(inverse_gaussian_cdf, y, q, theta, log(y) - 30, log(y) + 30)
  },
  variance = function(mean, theta) theta * mean^3,
  bracket = function(p, mean, var, theta) {
    low <- pmin(mean - 7 * sqrt(var), -log(theta)) - 10
    list(low = pmax(low, -700), high = markov_bound(p, mean, var))
  },
  read = function(y, weights, row_names) {
    positive_response(y, weights, row_names, "inverse Gaussian")
  },
  unit = function(summary) list(mean = log(summary$y$mean), sd = 1),
  curvature = function(mean, theta) 1 / (theta * mean),
  parameter = "dispersion", weights = "precision",
  weigh = function(theta, precision) theta / precision, dispersion = identity,
  hyperparameters = function(moments) {
    unit <- 1 / moments$mean
    start <- min(max((moments$sd * unit)^2, 1e-8), 10)
    new_hyperparameters(
      "dispersion", start * unit, 1e-14 * unit, 1e12 * unit,
      power = 1, exponent = 0.5, unit = unit, nodes = 3
    )
  },
  glm_name = "inverse.gaussian", as_glm = function(parameter, link) inverse.gaussian(link)
))
