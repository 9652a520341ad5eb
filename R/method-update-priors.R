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
    prior = remaining_slopes(fit, terms),
    prior_intercept = if (intercept) given$intercept,
    prior_random = remaining_random(given$random, random_terms(fit), parsed$written$random)
  )
  left[!mapply(identical, left, given[c("slopes", "intercept", "random")])]
}

remaining_slopes <- function(fit, terms) {
  given <- fit$given_priors$slopes
  design <- named_design(fit)
  old <- term_variables(terms(fit))
  new <- term_variables(terms)
  dropped <- dropped_names(design, which(!old %in% new), attr(terms, "intercept") == 0)
  named <- with_entry_names(given, design)
  # A prior on all slopes goes with the last of them.
  if (length(new) == 0 && length(old) > 0 && has_single_values(split_priors(named, NULL)$rest)) {
    return(if ("(Intercept)" %in% names(named)) named["(Intercept)"])
  }
  if (identical(named, given) || (identical(old, new) && length(dropped) == 0)) {
    return(without_entries(given, dropped))
  }
  if (all(new %in% old)) {
    return(without_entries(named, dropped))
  }
  warn(
    "update", "`prior` gives its values by position, and the new formula has other terms. Check ",
    "that they still line up, or name them."
  )
  without_entries(given, dropped)
}

# The `prior` argument, with their columns' names on values that are given by position. Within a
# list, those of a named term do not depend on the other terms.
with_entry_names <- function(prior, design) {
  given <- split_priors(prior, NULL)
  rest <- given$rest
  claimed <- if (!is.null(given$named)) !is.na(match_coefficients(names(given$named), design, ""))
  all <- design$names[plain_positions(design)]
  slopes <- all[seq_along(all) != design$intercept & !(claimed[seq_along(all)] %||% FALSE)]
  names_for <- function(count) Find(function(names) length(names) == count, list(all, slopes))
  for (field in intersect(c("mean", "sd", "scale", "groups"), names(rest))) {
    values <- rest[[field]]
    if (length(values) > 1 && !any(nzchar(names(values)))) {
      names(rest[[field]]) <- names_for(length(values))
    }
  }
  if (!is.null(rest$cov) && is.null(dimnames(rest$cov))) {
    colnames(rest$cov) <- names_for(ncol(rest$cov))
  }
  if (identical(rest, given$rest)) {
    return(prior)
  }
  if (is.object(prior)) rest else replace(prior, match("", names(prior) %||% ""), list(rest))
}

# The labels of the terms whose numbers are `gone`, and the names of the columns that go.
dropped_names <- function(design, gone, without_intercept) {
  columns <- design$terms$assign %in% c(gone, if (without_intercept) 0)
  c(design$terms$labels[gone], design$names[columns])
}

# A fit's design does not keep its names, nor its terms if each is one column.
named_design <- function(fit) {
  design <- design_of(fit)
  assign <- design$terms$assign %||% (seq_along(fit$coefficients) - (design$intercept > 0))
  terms <- list(labels = design_labels(fit), assign = assign)
  revise(design, names = names(fit$coefficients), terms = terms)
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
  groups <- vapply(expand_terms(bars), `[[`, "", "group")
  bars <- expand_bars(bars)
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
  if (typed && identical(prior, whole[kept])) written[c(TRUE, kept)] else prior_call(prior)
}

# The code that makes a prior, or a list of them. A prior's fields are its constructor's arguments.
prior_call <- function(prior) {
  if (!is.list(prior)) {
    return(prior)
  }
  if (!is.object(prior)) {
    return(as.call(c(quote(list), lapply(prior, prior_call))))
  }
  fields <- lapply(Filter(Negate(is.null), unclass(prior)), prior_call)
  as.call(c(call("::", quote(epreg), as.name(constructor_of(prior))), fields))
}
