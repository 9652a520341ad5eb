# Fitted values, residuals and weights of the training rows.

#' @rdname ep_glm-methods
#' @export
fitted.ep_glm <- function(object, ...) {
  check_no_dots(...)
  fit <- fit_with_rows(object, "`fitted()`", " Use `predict()` on each shard.")
  by_row(fit, fitted_means(fit))
}

#' @rdname ep_glm-methods
#' @export
residuals.ep_glm <- function(object, type = c("deviance", "pearson", "response"), ...) {
  check_no_dots(...)
  type <- choose_one(type, c("deviance", "pearson", "response"), "type")
  fit <- fit_with_rows(object, "`residuals()`")
  traits <- family_traits(fit)
  mean <- fitted_means(fit)
  apart <- observed_means(fit) - mean
  if (type == "response") {
    return(by_row(fit, apart))
  }
  squared <- if (type == "pearson") {
    weighted_losses(fit, apart^2 / traits$variance(mean, undispersed_theta(fit)))
  } else {
    row_deviances(fit, traits$forward(mean))
  }
  by_row(fit, ifelse(squared == 0 | apart == 0, 0, sign(apart) * sqrt(squared)))
}

#' @rdname ep_glm-methods
#' @export
weights.ep_glm <- function(object, type = c("prior", "working"), ...) {
  check_no_dots(...)
  type <- choose_one(type, c("prior", "working"), "type")
  fit <- fit_with_rows(object, "`weights()`")
  weights <- prior_weights(fit)
  if (type == "working") {
    family <- family(fit)
    eta <- mean_predictors(fit)
    weights <- weights * family$mu.eta(eta)^2 / family$variance(family$linkinv(eta))
  }
  by_row(fit, weights)
}

prior_weights <- function(fit) {
  row_weights(fit) * (fit$response$trials %||% fit$response$precision %||% 1)
}

observed_means <- function(fit) fit$response$y / pmax(fit$response$trials %||% 1, 1)

# As in glm(), residuals and deviances leave out a dispersion.
undispersed_theta <- function(fit) if (is.null(family_traits(fit)$weigh)) row_theta(fit) else 1

row_deviances <- function(fit, eta) {
  traits <- family_traits(fit)
  at <- function(eta) traits$log_density(fit$response$y, eta, undispersed_theta(fit))
  weighted_losses(fit, 2 * pmax(at(traits$forward(observed_means(fit))) - at(eta), 0))
}

weighted_losses <- function(fit, losses) {
  weights <- row_weights(fit) * (fit$response$precision %||% 1)
  ifelse(weights == 0, 0, weights * losses)
}
