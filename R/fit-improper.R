# A flat prior is fitted as a normal one, `improper_factor` times as wide as the weak default.
# Where the data bound a coefficient, that moves nothing. Where they do not, the posterior spreads
# as far as that prior lets it, and the exact one would be improper.

# A step of R/fit-policy.R.
refuse_improper_posterior <- function(task, solve) {
  attempt <- solve(task)
  flat <- improper_positions(task$model)
  if (length(flat) == 0) {
    return(attempt)
  }
  posterior <- beside_prior(attempt$solved)
  away <- posterior$mean - core_prior(task$model)$mean
  reach <- (sqrt(away^2 + posterior$var) / posterior$prior_sd)[flat]
  if (any(reach > 0.02)) {
    abort(
      c("improper", "prior"), "The posterior is improper: the data do not bound ",
      name_coefficients(flat[reach > 0.02], design_of(task$model)), ", whose prior is flat. ",
      "Columns are aliased, or they separate the responses. State a finite `sd`, or no prior."
    )
  }
  attempt
}
