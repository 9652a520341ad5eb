# Leave-one-out values from the cavities.

# Returns list(mean, var, elpd, copies): for each row, the law of its linear predictor without one
# of its `copies`, and their summed log predictive density.
loo_rows <- function(fit, whole_rows = FALSE) {
  check_flag(whole_rows, "whole_rows")
  sites <- fit$rows
  weights <- row_weights(fit)
  counted <- !whole_rows && counts_observations(weights)
  copies <- if (counted) pmax(weights, weights > 0) else as.double(weights > 0)
  rows <- list(mean = sites$cavity_mean, var = sites$cavity_var, elpd = sites$log_z)
  many <- which(copies > 1)
  if (length(many) > 0) {
    # Each copy owns an equal part of the row's site.
    part <- lapply(sites, `[`, many)
    var <- part$var / (1 - part$precision * part$var / copies[many])
    mean <- part$mean - var * (part$shift - part$precision * part$mean) / copies[many]
    rows$mean[many] <- mean
    rows$var[many] <- var
    rows$elpd[many] <- summed_density(fit, many, mean, var, copies)
  }
  lost <- which(is.na(rows$elpd))
  if (length(lost) > 0) {
    warn(
      "precision", "The leave-one-out values of ", list_rows(lost, rownames(fit$x)), " are NaN: ",
      "without its own response, such a row's prediction is too wide to compute. ",
      "Use a narrower prior."
    )
  }
  c(rows, list(copies = copies))
}

# The log predictive density of each copy of some training rows, times their number.
summed_density <- function(fit, rows, mean, var, copies) {
  likelihood <- as_likelihood(fit$family, fit$response)
  likelihood$weights <- row_weights(fit) / copies
  by_row <- lengths(likelihood) > 1
  likelihood[by_row] <- lapply(likelihood[by_row], `[`, rows)
  copies[rows] * cpp_tilt(likelihood, mean, var)[, 1]
}

# The standard error of each column's sum, where a row is the sum of `copies` equal observations.
summed_se <- function(totals, copies) {
  count <- sum(copies)
  deviations <- sweep(totals / copies, 2, colSums(totals) / count)
  sqrt(colSums(copies * deviations^2) * count / (count - 1))
}
