# The random terms of a formula, such as `(1 + x | g)`.

# Returns list(fixed, bars): the formula without its random terms, and those as they were written.
split_formula <- function(formula) {
  if (!any(all.names(formula[[3]]) %in% random_heads())) {
    return(list(fixed = formula, bars = list()))
  }
  if (is_bar(formula[[3]])) {
    abort(
      "formula", "A formula in two parts, `y ~ a | b`, is not supported: there is no model for ",
      "zero inflation or instruments. Add fixed effects as factors, with `+`. Put a random term ",
      "in parentheses, as in `(1 | g)`, and write \"or\" as `I(a | b)`."
    )
  }
  parts <- split_random(formula)
  if (length(parts$found) > 0) formula <- new_formula(formula, parts$fixed %||% 1)
  for (variable in Filter(is.call, formula_variables(formula[[3]]))) {
    check_no_bar(variable, length(parts$found) > 0, environment(formula))
  }
  for (bar in Filter(is_bar, parts$found)) check_plain_variables(bar, environment(formula))
  list(fixed = formula, bars = parts$found)
}

check_plain_variables <- function(bar, home) {
  for (variable in c(formula_variables(bar[[2]]), formula_variables(bar[[3]]))) {
    head <- operator_of(variable)
    is_term <- head %in% setdiff(random_heads(), term_kinds[[kind_taking(bar)]]$head) &&
      !exists(head, home, mode = "function")
    if (is_term || !is.null(basis_kind_of(variable, home))) {
      refuse_bar(
        bar, "cannot hold ", list_names(deparse1(variable)), ". `?ep_structured` and ",
        "`?ep_smooths` show how each is written"
      )
    }
  }
}

# A random term has one of these names in it.
random_heads <- function() c("|", "||", unlist(lapply(term_kinds, `[[`, "head"), use.names = FALSE))

# One that has a bar is never the user's own function.
is_random_term <- function(term, home) {
  !is.null(kind_taking(term)) &&
    (any(all.names(term) %in% c("|", "||")) || !is_own_function(operator_of(term), home))
}

# As split_sum(), for the right side of a formula.
split_random <- function(formula) {
  takes <- function(term) is_random_term(term, environment(formula))
  split_sum(formula[[length(formula)]], random_heads(), takes, "random term")
}

# Those of lme4 and glmmTMB that there is no kind for.
other_structures <- c(
  "homdiag", "homcs", "hetar1", "exp", "gau", "mat", "toep", "homtoep", "rr", "propto", "equalto",
  "gr"
)

# What is left in the fixed part is R's "or". That is kept where it is unlikely to mean more.
check_no_bar <- function(variable, mixed, home) {
  if (!is_bar(variable) && is_random_term(variable, home)) {
    refuse_bar(variable, "is part of an interaction. Add it with `+`")
  }
  inner <- if (is_bar(variable)) variable else if (length(variable) > 1) variable[[2]]
  if (!is_bar(inner)) {
    return(invisible())
  }
  if (operator_of(variable) %in% c(other_structures, "us", "diag", "cs")) {
    abort(
      c("formula", "unsupported"), "The covariance structure of ", list_names(deparse1(variable)),
      " is not supported. `?ep_structured` lists those that are."
    )
  }
  has_number <- any(vapply(formula_variables(inner[[2]]), is.numeric, NA))
  if (is_bar(variable) && (mixed || has_number)) {
    abort(
      "formula", "The term ", list_names(deparse1(variable)), " is part of an interaction. Add a ",
      "random term with `+`, and write \"or\" as `I(a | b)`."
    )
  }
}

# An entry for each covariance matrix of these `written` terms, with its `kind`, its plain `bar`,
# the `options` of its kind, and the name of its `group`. Terms have one name if they have the same
# levels with the same structure.
expand_terms <- function(written) {
  terms <- do.call(c, lapply(written, function(one) {
    kind <- kind_taking(one)
    found <- term_kinds[[kind]]$read(one)
    lapply(found$bars, function(bar) list(kind = kind, bar = bar, options = found$options))
  }))
  groups <- vapply(terms, function(term) deparse1(term$bar[[3]]), "")
  heads <- vapply(terms, function(term) term_kind(term)$head %||% "", "")
  keys <- paste(groups, heads, lapply(terms, `[[`, "options"))
  whole <- paste(keys, lapply(terms, function(term) term$bar[[2]]))
  if (anyDuplicated(whole)) refuse_bar(terms[[anyDuplicated(whole)]]$bar, "is there twice")
  first <- !duplicated(keys)
  shared <- groups %in% groups[first][duplicated(groups[first])] & nzchar(heads)
  names <- make.unique(replace(groups, shared, paste0(heads, "(", groups, ")")[shared])[first])
  Map(function(term, group) c(term, list(group = group)), terms, names[match(keys, keys[first])])
}

expand_bars <- function(written) lapply(expand_terms(written), `[[`, "bar")

# A bar for each covariance matrix: `(x || g)` and `(1 | a/b)` are two each.
split_bar <- function(bar) {
  within <- Filter(is_bar, c(formula_variables(bar[[2]]), formula_variables(bar[[3]])))
  if (length(within) > 0 || "." %in% all.names(bar)) refuse_bar(bar, "has a bar or a dot in it")
  if ("offset" %in% vapply(formula_variables(bar[[2]]), operator_of, "")) {
    refuse_bar(bar, "has an offset. Put it outside")
  }
  grouping_variables(bar) # Other operators would drop or add terms without a word.
  parts <- with_context(
    list(groups = nested_groups(bar[[3]]), effects = separate_effects(bar)),
    "formula", "Could not read the random term ", list_names(deparse1(bar))
  )
  if (any(lengths(parts) == 0)) refuse_bar(bar, "has no effects or no groups")
  do.call(c, lapply(parts$effects, function(effects) {
    lapply(parts$groups, function(group) call("|", effects, group))
  }))
}

# As lme4 orders and names them: `a/b` gives `b:a`, and then `a`.
nested_groups <- function(group) {
  if (is.name(group)) {
    return(list(group))
  }
  found <- terms_variables(terms(eval(call("~", group))))
  lapply(if (length(found) > 1) rev(lapply(found, rev)) else found, interaction_of)
}

separate_effects <- function(bar) {
  if (operator_of(bar) == "|") {
    return(list(bar[[2]]))
  }
  found <- terms(eval(call("~", bar[[2]])))
  slopes <- lapply(terms_variables(found), function(each) call("+", 0, interaction_of(each)))
  c(if (attr(found, "intercept") == 1) list(1), slopes)
}

# A list of the variables of each term.
terms_variables <- function(terms) {
  variables <- as.list(attr(terms, "variables"))[-1]
  lapply(seq_along(labels(terms)), function(j) variables[attr(terms, "factors")[, j] > 0])
}

interaction_of <- function(variables) Reduce(function(a, b) call(":", a, b), variables)

refuse_bar <- function(bar, ...) {
  abort("formula", "The random term ", list_names(deparse1(bar)), " ", ..., ".")
}

# The variables whose combinations are the levels of a bar.
grouping_variables <- function(bar, term = bar[[3]]) {
  operator <- operator_of(term)
  if (operator %in% c(":", "/", "(")) {
    return(do.call(c, lapply(as.list(term)[-1], grouping_variables, bar = bar)))
  }
  if (!is.language(term) || operator %in% c("+", "-", "*", "^", "%in%")) {
    refuse_bar(bar, "must end in a grouping variable, or in several joined by `:` or `/`")
  }
  list(term)
}

# As they stand in a formula.
enclosed <- function(bars) lapply(bars, function(bar) if (is_bar(bar)) call("(", bar) else bar)

with_bars <- function(formula, bars) add_terms(formula, enclosed(bars))
