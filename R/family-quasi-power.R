# The quasi-likelihoods whose variance is the dispersion times the square or the cube of the mean.
# Each is the likelihood of a full family, at Pearson's dispersion: see R/family-quasi.R.

# `own` turns a dispersion into the parameter of the `base` family.
quasi_power_family <- function(base, power, own, ...) {
  variance <- paste0("mu^", power)
  quasi_family(
    base,
    label = paste("quasi-likelihood with variance", variance), by_row = FALSE,
    log_density = function(y, eta, theta) base$log_density(y, eta, own(theta)),
    cdf = function(y, eta, theta) base$cdf(y, eta, own(theta)),
    random = function(eta, theta) base$random(eta, own(theta)),
    crossing = function(y, q, theta) base$crossing(y, q, own(theta)),
    bracket = function(p, mean, var, theta) base$bracket(p, mean, var, own(theta)),
    # Under the log link, glm()'s equations weigh each mean by its power of 1 - `power`.
    solving_mean = if (base$steep) function(mean, var) exp(mean + (1.5 - power) * var),
    as_glm = function(parameter, link) eval(bquote(quasi(link, .(variance)))), ...
  )
}

families$quasi_mu2 <- list(link = "log", glm_name = "quasi mu^2", derive = function(link) {
  base <- traits_of(new_family("gamma", link = link))
  quasi_power_family(
    base, 2, function(theta) 1 / theta,
    # The core needs the logarithm of a response. One so small acts as zero at any mean.
    for_core = function(likelihood) {
      likelihood[c("y", "parameter")] <- list(pmax(likelihood$y, 1e-150), 1 / likelihood$parameter)
      likelihood
    },
    scored = function(response) replace(response, "y", list(without_zeros(response$y))),
    read = function(y, weights, row_names) {
      reaches_zero <- !is.null(base$domain) && !base$falls
      quasi_power_response(y, weights, row_names, if (reaches_zero) "Use the log link.")
    },
    unit = function(summary) {
      if (summary$y$mean == 0) abort("response", "The response is zero in every row.")
      base$unit(summary)
    }
  )
})

families$quasi_mu3 <- list(link = "log", glm_name = "quasi mu^3", derive = function(link) {
  quasi_power_family(
    traits_of(new_family("inverse.gaussian", link = link)), 3, identity,
    read = function(y, weights, row_names) {
      quasi_power_response(y, weights, row_names, "Use the variance \"mu^2\" and the log link.")
    }
  )
})

# Zeros are refused if there is `advice` for them.
quasi_power_response <- function(y, weights, row_names, advice) {
  y <- numeric_response(y, "quasi-likelihood's")
  requirement <- "The response must be finite and not negative"
  check_rows(y >= 0 & y <= largest_size, y, "response", requirement, row_names)
  check_rows(
    y > 0 | is.null(advice), y, "response",
    "With this variance and link the response must be positive", row_names,
    paste("A zero has no finite quasi-likelihood at a mean of zero.", advice)
  )
  list(y = y, trials = NULL, weights = weights)
}

# A zero has no gamma density, and an infinite deviance.
without_zeros <- function(y) replace(y, y == 0, if (any(y > 0)) min(y[y > 0]) / 2 else NaN)
