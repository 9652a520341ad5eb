# The search for the maximum of a mixed model's likelihood: see R/method-random-likelihood.R.

# It has one node.
core_methods$likelihood <- new_core_method(function(session, hyperparameters) {
  search <- new_search(session, hyperparameters)
  peak <- search$climb()
  node <- search$visit(peak$point$theta)
  check_one_direction(session$model$terms, search$correction())
  values <- values_at(hyperparameters, node$theta)
  new_nodes(list(node), 1, node$height, values, search$trace(), peak$found)
})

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
