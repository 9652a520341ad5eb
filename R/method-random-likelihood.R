# The log likelihood of a mixed model as lme4 defines it, with the random effects integrated out.
#
# That is the evidence of the model whose fixed effects are an offset, at their posterior means. It
# is maximised over the sds and the correlations. The family's parameter stays at its posterior
# median, as in a fit with no random terms, or a useless term would gain by the difference.

# As conditional_likelihood() gives it, or NULL for a fit with no random terms.
marginal_likelihood <- function(fit) {
  if (!is.null(random_terms(fit))) {
    list(
      value = function() marginal_log_likelihood(fit),
      count = effective_fixed(fit) + length(positions_of(fit, covariance_roles))
    )
  }
}

marginal_log_likelihood <- function(fit) {
  fixed <- c(design_times(design_of(fit)$x, as.matrix(fit$coefficients), fit_machine(fit)))
  response <- revise(fit$rows$response, offset = fixed + fit$rows$response$offset %||% 0)
  design <- new_design(matrix(0, row_count(fit), 0), intercept = 0L)
  control <- ep_control(1e-3, threads = fit$control$threads, progress = FALSE, hyper = "maximise")
  source <- memory_source(design, response, fit$family, control, alone = FALSE)
  model <- state_model(source, list(), same_random_terms(fit, source))
  result <- run_task(new_task(model, control, is_clamped(fit), "likelihood"))
  if (!is_settled(result)) {
    warn(
      "convergence", "The search for the maximum of the marginal likelihood did not converge, so ",
      "`logLik()`, `AIC()` and `BIC()` may be wrong. Compare fits with `ep_compare()`."
    )
  }
  result$evidence
}
