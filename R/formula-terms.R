# Terms that mean something to another package, and would be misread here.

# The variables of a formula, without expanding its dot.
formula_variables <- function(term) {
  operators <- c("~", "+", "-", "*", ":", "/", "^", "(", "%in%")
  if (!is.call(term) || !deparse1(term[[1]]) %in% operators) {
    return(list(term))
  }
  unlist(lapply(as.list(term)[-1], formula_variables))
}

smooth_terms <- c("s", "te", "ti", "t2", "lo")

# What is lost when each of these is read as plain columns.
special_terms <- local({
  effects <- "is a plain factor, with a coefficient for each level. The fit is not conditional"
  unpenalised <- "adds plain columns, without its penalty. For shrinkage, use `ep_ridge()`"
  frailty <- "is a plain predictor, not a random effect"
  c(
    strata = effects, cluster = "is a plain predictor. The intervals do not allow for clustering",
    frailty = frailty, frailty.gamma = frailty, frailty.gaussian = frailty, frailty.t = frailty,
    pspline = unpenalised, ridge = unpenalised,
    offset = "is a plain predictor. For an offset, write `offset()` with no package name"
  )
})

check_formula <- function(formula) {
  if (length(formula) != 3) abort("formula", "The formula needs a response to the left of `~`.")
  if (!any(all.names(formula[[3]]) %in% c("|", "||", smooth_terms, names(special_terms)))) {
    return(invisible())
  }
  if (is_bar(formula[[3]])) {
    abort(
      "formula", "A formula in two parts, `y ~ a | b`, is not supported: there is no model for ",
      "zero inflation or instruments. Add fixed effects with `+`, and write \"or\" as `I(a | b)`."
    )
  }
  if (adds_bar(formula[[3]])) {
    abort(
      "formula", "Terms such as `(1 | g)` are not supported. For a random intercept, add the ",
      "factor and use `prior = ep_ridge(\"terms\", standardize = FALSE, keep = )`, with the other ",
      "terms in `keep`."
    )
  }
  for (term in Filter(is.call, formula_variables(formula[[3]]))) {
    check_special(term, environment(formula))
  }
}

is_bar <- function(term) is.call(term) && deparse1(term[[1]]) %in% c("|", "||")

adds_bar <- function(term) {
  additive <- is.call(term) && deparse1(term[[1]]) %in% c("+", "-", "(")
  is_bar(term) || (additive && any(vapply(as.list(term)[-1], adds_bar, NA)))
}

check_special <- function(term, home) {
  written <- deparse1(term[[1]])
  name <- sub(".*::", "", written)
  found <- if (written == name) get0(name, home, mode = "function")
  # The user's own function means what it computes.
  if (written == "offset" || (!is.null(found) && !isNamespace(environment(found)))) {
    return(invisible())
  }
  if (name %in% smooth_terms) {
    abort(
      "formula", "The smooth term ", list_names(deparse1(term)), " is not supported. For a curve ",
      "of fixed flexibility, use `splines::ns(x, df = 4)`."
    )
  }
  if (name %in% names(special_terms) && (written != name || !is.null(found))) {
    warn("formula", "The term ", list_names(deparse1(term)), " ", special_terms[[name]], ".")
  }
}
