# Each training row's part in the coefficients' posterior mean.
#
# Within a component, more weight on a row moves the mean by V x s. Here V is the covariance, and s
# the mean slope of the row's log likelihood, which is that of its site. More weight also favours
# the components under which the row is likelier, and they have other means.

# The s of each row.
row_scores <- function(fit) {
  pooled(lapply(fit$posterior$components, site_slopes), fit$posterior$weight)
}

# Without a row the mean moves by V x s / (1 - leverage). This is the square of that in the metric
# of V, from one Newton step.
deletion_distances <- function(fit) {
  leverage <- leverages(fit)
  squares <- lapply(fit$posterior$components, function(one) site_slopes(one)^2 * one$sites$var)
  pooled(squares, fit$posterior$weight) / (1 - leverage)^2
}

# The V that goes with the scores. They and the precisions both scale with one over a dispersion, so
# it is the precisions that are averaged.
score_covariance <- function(fit) {
  all <- seq_len(coefficient_count(fit))
  check_memory(3 * length(all)^2, "A robust covariance", "Use fewer coefficients")
  covariances <- lapply(views(fit), function(view) {
    view_covariance(replace(view, geometry_fields, (view$plain %||% view)[geometry_fields]), all)
  })
  if (length(covariances) == 1) {
    return(covariances[[1]])
  }
  invert_covariance(pooled(lapply(covariances, invert_covariance), fit$posterior$weight))
}

invert_covariance <- function(covariance) {
  root <- tryCatch(chol(covariance), error = function(error) {
    abort(
      "precision", "The coefficients are too correlated for a robust covariance. Centre the ",
      "predictors, and drop any that repeat others."
    )
  })
  chol2inv(root)
}

# A row for each training row: how its weight moves each coefficient through the hyperparameters.
# That is their posterior covariance with its log likelihood.
hyper_influence <- function(fit) {
  weight <- fit$posterior$weight
  used <- which(row_weights(fit) > 0)
  logs <- matrix(0, row_count(fit), length(weight))
  logs[used, ] <- vapply(fit$posterior$components, function(component) {
    sites <- lapply(component$sites, `[`, used)
    at_mean <- summed_density(fit, component, used, sites$mean, 0 * used, rep(1, row_count(fit)))
    at_mean - sites$precision * sites$var / 2
  }, numeric(length(used)))
  means <- vapply(views(fit), function(view) {
    mean <- view$mean
    replace(mean, view$intercept, mean[view$intercept] - sum(view$centre * mean))
  }, numeric(coefficient_count(fit)))
  means <- matrix(means, ncol = length(weight))
  logs %*% (weight * t(means - c(means %*% weight)))
}

# Each row's site precision, which is about its observed information.
row_information <- function(fit) {
  pooled(lapply(fit$posterior$components, function(one) one$sites$precision), fit$posterior$weight)
}
