# The log likelihood of a mixed model as lme4 defines it, with the random effects integrated out.
#
# That is the evidence of the model whose fixed effects are an offset, at their posterior means. It
# is maximised over the sds and the correlations. The family's parameter stays at its posterior
# median, as in a fit with no random terms, or a useless term would gain by the difference.

marginal_log_likelihood <- function(fit) {
  fixed <- c(design_times(fit$x, as.matrix(fit$coefficients), fit_machine(fit)))
  response <- replace(fit$response, "offset", list(fixed + fit$response$offset %||% 0))
  design <- list(
    x = matrix(0, nrow(fit$x), 0), intercept = 0L, blueprint = list(kind = "matrix"),
    random = fit$random
  )
  control <- ep_control(1e-3, threads = fit$control$threads, progress = FALSE, hyper = "maximise")
  model <- model_in_memory(design, response, fit$family, list(), control)
  result <- run_model(c(model, list(method = "likelihood", held = fit$held)), control)
  if (!is_settled(result)) {
    warn(
      "convergence", "The search for the maximum of the marginal likelihood did not converge, so ",
      "`logLik()`, `AIC()` and `BIC()` may be wrong. Compare fits with `ep_compare()`."
    )
  }
  result$evidence
}

# The one node of that search: see nodes_by().
likelihood_nodes <- function(session, model, unknowns, control) {
  search <- new_search(normal_engine(session), unknowns, control)
  peak <- search$climb()
  node <- search$visit(peak$point$theta)
  check_one_direction(model$design$random, search$correction())
  values <- values_at(unknowns, node$theta)
  new_nodes(list(node), 1, node$height, values, search$trace(), peak$found)
}

# The `correction` for what EP misses follows one direction in each level of the largest factor. If
# it is large, so may be what is missed in the others.
check_one_direction <- function(terms, correction) {
  groups <- vapply(terms, `[[`, "", "group")
  largest <- groups[which.max(term_counts(terms))]
  if (sum(term_widths(terms)[groups == largest]) > 1 && correction > 2) {
    warn(
      "approximation", "The levels of ", list_names(largest), " have large random slopes and ",
      "little data each, so `logLik()` may be too low by as much as ", round(correction), ", and ",
      "`AIC()` and `BIC()` too high by twice that."
    )
  }
}
