# What update() does with the priors of terms that a new formula drops.

# For each prior argument that names what the `formula` no longer has, the argument without it.
remaining_priors <- function(fit, formula) {
  given <- fit$given_priors
  if (is.null(unlist(given)) || !is.null(blueprint_of(fit)$bundle)) {
    return(list())
  }
  parsed <- parse_formula(formula)
  terms <- terms(parsed$fixed, allowDotAsName = TRUE)
  intercept <- attr(terms, "intercept") == 1
  left <- list(
    prior = without_entries(given$slopes, dropped_names(fit, terms)),
    prior_intercept = if (intercept) given$intercept,
    prior_random = remaining_random(given$random, random_terms(fit), parsed$written$random)
  )
  left[!mapply(identical, left, given[c("slopes", "intercept", "random")])]
}

# The fit's terms that the new `terms` lack, and their columns.
dropped_names <- function(fit, terms) {
  labels <- attr(terms(fit), "term.labels")
  gone <- which(!term_variables(terms(fit)) %in% term_variables(terms))
  assign <- design_of(fit)$terms$assign %||% (seq_along(fit$coefficients) - (intercept_of(fit) > 0))
  columns <- assign %in% c(gone, if (attr(terms, "intercept") == 0) 0)
  c(labels[gone], names(fit$coefficients)[columns])
}

# An interaction's label changes with the order of its variables in the formula.
term_variables <- function(terms) {
  factors <- attr(terms, "factors")
  lapply(seq_along(attr(terms, "term.labels")), function(j) sort(names(which(factors[, j] > 0))))
}

# `terms` are the fit's, and `bars` those of the new formula.
remaining_random <- function(prior, terms, bars) {
  if (length(bars) == 0 || is.null(names(prior$sd)) || is.object(prior$sd)) {
    return(if (length(bars) > 0) prior)
  }
  bars <- expand_bars(bars)
  groups <- vapply(bars, function(bar) deparse1(bar[[3]]), "")
  gone <- unlist(lapply(terms, function(term) {
    effects <- unlist(lapply(bars[groups == term$group], effect_labels))
    kept <- vapply(term$columns, function(column) any(startsWith(column, c("\n", effects))), NA)
    c(if (!term$group %in% groups) term$group, sprintf("%s:%s", term$group, term$columns[!kept]))
  }))
  sd <- prior$sd[!names(prior$sd) %in% gone]
  ep_random(if (length(sd) > 0) sd, prior$lkj)
}

# A column of a random term begins with one of these.
effect_labels <- function(bar) {
  terms <- terms(as.formula(call("~", bar[[2]])))
  c(if (attr(terms, "intercept") == 1) "(Intercept)", sub(":.*", "", attr(terms, "term.labels")))
}

# The argument that gives this `prior`, which is what remains of that `written`. A list that was
# written out stays as it was typed, less some entries.
prior_argument <- function(prior, written, whole) {
  typed <- is.call(written) && identical(written[[1]], quote(list)) &&
    identical(names(written)[-1], names(whole))
  kept <- names(whole) %in% names(prior)
  if (typed && identical(prior, whole[kept])) written[c(TRUE, kept)] else prior
}
