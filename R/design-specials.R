# Terms that mean something to another package, and would be misread here.

# The variables of a formula, without expanding its dot.
formula_variables <- function(term) {
  operators <- c("~", "+", "-", "*", ":", "/", "^", "(", "%in%")
  if (!operator_of(term) %in% operators) {
    return(list(term))
  }
  unlist(lapply(as.list(term)[-1], formula_variables))
}

# Returns list(fixed, found): a sum without the terms that `takes` accepts, and those. Each has
# one of the names in `heads`, and they are called `what`.
split_sum <- function(term, heads, takes, what) {
  operator <- operator_of(term)
  if (takes(term)) {
    return(list(found = list(term)))
  }
  if (!operator %in% c("+", "-", "(") || !any(all.names(term) %in% heads)) {
    return(list(fixed = term))
  }
  parts <- lapply(as.list(term)[-1], split_sum, heads, takes, what)
  if (operator == "-" && length(parts[[length(parts)]]$found) > 0) {
    abort("formula", "A ", what, " cannot be subtracted. Leave it out, or use `update()`.")
  }
  fixed <- Filter(Negate(is.null), lapply(parts, `[[`, "fixed"))
  whole <- length(fixed) == length(parts) || (operator == "-" && !is.null(parts[[2]]$fixed))
  list(
    fixed = if (whole) as.call(c(term[[1]], fixed)) else if (length(fixed) > 0) fixed[[1]],
    found = do.call(c, lapply(parts, `[[`, "found"))
  )
}

# The user's own function means what it computes.
is_own_function <- function(name, home) {
  found <- get0(name, home, mode = "function")
  !is.null(found) && !is.primitive(found) && !isNamespace(environment(found))
}

# What is lost when each of these is read as plain columns.
special_terms <- local({
  effects <- "is a plain factor here: each level has a coefficient, and the fit is not stratified"
  unpenalised <- "adds plain columns, without its penalty. For shrinkage, use `ep_ridge()`"
  frailty <- "is a plain predictor. For a random effect, write `(1 | g)`"
  c(
    strata = effects, cluster = "is a plain predictor. The intervals do not allow for clustering",
    frailty = frailty, frailty.gamma = frailty, frailty.gaussian = frailty, frailty.t = frailty,
    pspline = unpenalised, ridge = unpenalised,
    offset = "is a plain predictor. For an offset, write `offset()` with no package name"
  )
})

# What to write in place of these, of gam and brms.
foreign_terms <- c(
  lo = "For a smooth, use `s()`", ar = "For an autoregression, use `ar1(0 + time | g)`",
  car = "For a map, use `bym2(region, graph)`", gr = "Write `(1 | gr(id, cov = A))`"
)

check_specials <- function(formula) {
  if (any(all.names(formula[[3]]) %in% names(c(foreign_terms, special_terms)))) {
    for (term in Filter(is.call, formula_variables(formula[[3]]))) {
      check_special(term, environment(formula))
    }
  }
}

check_special <- function(term, home) {
  written <- deparse1(term[[1]])
  name <- sub(".*::", "", written)
  if (written == "offset" || is_own_function(written, home)) {
    return(invisible())
  }
  if (name %in% names(foreign_terms)) {
    abort(
      c("formula", "unsupported"), "The term ", list_names(deparse1(term)), " is not supported. ",
      foreign_terms[[name]], "."
    )
  }
  is_known <- written != name || exists(name, home, mode = "function")
  if (name %in% names(special_terms) && is_known) {
    warn("formula", "The term ", list_names(deparse1(term)), " ", special_terms[[name]], ".")
  }
}

operator_of <- function(term) {
  head <- if (is.call(term)) term[[1]] else ""
  if (is.name(head) || is.character(head)) as.character(head) else deparse1(head)
}

is_bar <- function(term) operator_of(term) %in% c("|", "||")
