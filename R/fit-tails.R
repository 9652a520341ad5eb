# With a normal error of unknown size and few rows, the data alone give a t law, whose tails a weak
# prior would cut. If it supplies a `share` of the variance, it takes about
# share (t / z)^(4 + 2.5 / freedom) / 2 off a 95% interval, for t and z the quantiles of that law
# and of the normal.

# Returns a factor for each sd that brings this loss down to 1%, if it is over 1.5%. `posterior` is
# from beside_prior().
tail_widening <- function(fit, posterior, weak) {
  traits <- family_traits(fit)
  if (is.null(traits$noise) || !identical(integrated_names(fit), traits$parameter)) {
    return(1)
  }
  sd <- posterior$prior_sd
  freedom <- max(fit$rows$copies, fit$rows$n) - length(sd)
  if (freedom < 1 || freedom > 30 || length(weak) == 0) {
    return(1)
  }
  flat <- flat_covariance(posterior$covariance(weak) / tcrossprod(sd[weak]), fit_machine(fit))
  # No prior is wide enough for an aliased column.
  known <- diag(flat) < 1e6
  share <- colSums(flat[known, known, drop = FALSE]^2) / diag(flat)[known]
  loss <- max(share, 0) * (qt(0.975, freedom) / qnorm(0.975))^(4 + 2.5 / freedom) / 2
  replace(0 * sd + 1, weak[known], if (loss > 0.015) 2^ceiling(log2(loss / 0.01) / 2) else 1)
}
