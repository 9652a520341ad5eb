# A trial of a nearly flat prior, which tells a weak prior that overrules the data from separation.
#
# Where many rows are fitted at the ends of the link, the others see a small part of each column's
# range. The terms of poly() in a skewed predictor are then nearly collinear, and their coefficients
# hundreds of prior sds out. The posterior looks as it does under separation, so review_prior() does
# not widen them.

trial_factor <- 2^20

# From the posterior covariance S in prior sds, that of the data alone. They give the precision
# S^-1 - I, so it is F = S (I - S)^-1 = S + H'H. Returns H.
flat_excess <- function(covariance, on) {
  identity <- diag(nrow(covariance))
  multiply(inverse_root(identity - covariance, 1e-8 * identity, on)$root, covariance, on = on)
}

flat_covariance <- function(covariance, on) {
  excess <- flat_excess(covariance, on)
  covariance + multiply(excess, excess, t_left = TRUE, on = on)
}

# How far the weak priors hold each mean back. Without them the posterior's mean, `away` in prior
# sds, would move by F away. Returns that move in the sds of F. For one separated coefficient it
# stays below one.
restraint <- function(covariance, away, on) {
  excess <- flat_excess(covariance, on)
  move <- covariance %*% away + crossprod(excess, excess %*% away)
  abs(drop(move)) / sqrt(pmax.int(diag(covariance) + colSums(excess^2), 1e-300))
}

# For binary data, away' (S^-1 - I) away is about the number of rows whose outcome the fit leaves in
# doubt. With fewer than 20 a coefficient, a flat prior would overshoot.
far_from_separation <- function(covariance, away, on) {
  ridge <- diag(1e-14 * pmax.int(abs(diag(covariance)), 1e-30), length(away))
  root <- inverse_root(covariance, ridge, on)$root
  sum((root %*% away)^2) - sum(away^2) >= 20 * length(away)
}

# A step of R/fit-policy.R.
try_flat_priors <- function(task, solve) {
  attempt <- solve(task)
  sd <- if (task$trial && attempt$result$converged) sds_after_trial(attempt)
  if (is.null(sd)) attempt else solve(revise(task, model = with_normal_sds(attempt$task$model, sd)))
}

# Looks for the mode with the priors that hold their coefficients back nearly flat. Returns the sds
# that would reach it, or NULL if the data do not bound it.
sds_after_trial <- function(attempt) {
  solved <- attempt$solved
  restrained <- attempt$review$restrained
  count <- coefficient_count(solved)
  if (length(restrained) == 0 || solved$rows$n <= count || count > most_covariances(solved)) {
    return(NULL)
  }
  prior <- core_prior(solved)
  # A separated slope can hang on the intercept's prior.
  tried <- union(restrained, intersect(intercept_of(solved), weak_positions(solved)))
  sd <- prior$sd * attempt$result$values$scales[prior$group + 1]
  sd[tried] <- trial_factor * prior$sd[tried]
  # Other effects, which have proper priors, do not decide whether the data bound a coefficient.
  flat <- new_normal_block(seq_along(sd), prior$mean, sd, NULL, prior$correlation)
  trial <- revise(attempt$task, model = revise(solved, blocks = list(flat)), method = "normal")
  mode <- unless_imprecise(run_engine(core_model(trial), trial$control, "mode"))
  if (!isTRUE(mode$converged)) {
    return(NULL)
  }
  mode <- component_moments(mode$components[[1]])
  reach <- (sqrt((mode$mean - prior$mean)^2 + mode$var) / prior$sd)[tried]
  if (max(reach) < trial_factor / 64) {
    replace(prior$sd, tried, prior$sd[tried] * 2^pmax(ceiling(log2(reach)), 0))
  }
}
