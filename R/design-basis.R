# Terms of a formula whose columns are a basis with penalties, as a smooth's are. Their variables
# are in the model frame, and their columns follow all others in the design.
#
# An entry of `basis_kinds` has
#   heads, package              the functions that write its terms, and the package that they are of
#   variables(term)             the expressions that it reads in each row
#   make(terms, columns, knots, home)   from the variables' `columns` in some rows, a list of
#                               new_basis() for all of its terms together
#   columns(own, columns)       a basis's columns in any rows, none of which has a missing value

basis_kinds <- list()

# `own` is what its kind needs to give the columns `x` again, and `penalties` has a matrix for each
# of the `scales` that it names. Its `term` may have several, each with a `label`. Its curve runs
# along the `axes`, which name variables, and `by` has the values of the others there. It sums to
# zero over the rows if it is `centred`.
new_basis <- function(kind, term, label, own, x, penalties, scales, axes, by, centred) {
  list(
    kind = kind, term = term, label = label, own = own, x = x, penalties = penalties,
    scales = scales, axes = axes, by = by, centred = centred, map = NULL, shift = NULL,
    weights = NULL, exact = NULL, reach = NULL, ranges = NULL, positions = NULL, table = NULL
  )
}

# The name of the kind whose term this is, or NULL.
basis_kind_of <- function(term, home) {
  head <- operator_of(term)
  Find(function(name) {
    kind <- basis_kinds[[name]]
    head %in% paste0(kind$package, "::", kind$heads) ||
      (head %in% kind$heads && !is_own_function(head, home))
  }, names(basis_kinds))
}

# Returns list(fixed, written): the formula without such terms, and those. The first names their
# variables in its attribute "basis_variables", which its terms then have too.
split_bases <- function(formula) {
  heads <- unlist(lapply(basis_kinds, `[[`, "heads"))
  if (!any(all.names(formula[[3]]) %in% heads)) {
    return(list(fixed = formula))
  }
  is_basis <- function(term) !is.null(basis_kind_of(term, environment(formula)))
  parts <- split_sum(formula[[3]], heads, is_basis, "smooth")
  fixed <- if (is.null(parts$found)) formula else new_formula(formula, parts$fixed %||% 1)
  for (term in Filter(is_basis, formula_variables(fixed[[3]]))) {
    abort(
      "formula", "The smooth ", list_names(deparse1(term)), " is part of an interaction. Write ",
      "`s(x, by = f)` for a curve in each level, or `te(x, z)` for a surface."
    )
  }
  written <- unique(parts$found)
  attr(fixed, "basis_variables") <- basis_variables(written)
  list(fixed = fixed, written = written)
}

basis_variables <- function(terms) {
  variables <- do.call(c, lapply(terms, function(term) {
    basis_kinds[[basis_kind_of(term, emptyenv())]]$variables(term)
  }))
  if (length(variables) > 0) setNames(unique(variables), vapply(unique(variables), deparse1, ""))
}

# The `terms`, with these variables too, though no term has them.
with_basis_variables <- function(terms, variables) {
  all <- unique(c(as.list(attr(terms, "variables")), unname(variables)))
  factors <- attr(terms, "factors")
  if (length(factors) > 0) {
    added <- vapply(all[-seq_len(nrow(factors) + 1)], deparse1, "")
    factors <- rbind(factors, matrix(0L, length(added), ncol(factors), dimnames = list(added)))
  }
  attributes(terms)[c("variables", "factors", "basis_variables")] <-
    list(as.call(all), factors, variables)
  terms
}

# Where those are in a model frame.
basis_variable_positions <- function(terms) {
  wanted <- attr(terms, "basis_variables")
  if (!is.null(wanted)) match(names(wanted), vapply(attr(terms, "variables"), deparse1, "")[-1])
}

# As numbers and factors, named as they were written.
basis_inputs <- function(frame, terms = attr(frame, "terms")) {
  columns <- lapply(.subset(frame, basis_variable_positions(terms)), function(column) {
    if (is.logical(column)) factor(column, c(FALSE, TRUE)) else plain_numbers(column)
  })
  setNames(columns, names(attr(terms, "basis_variables")))
}

# `x`, with the columns of the `bases` after its own.
with_basis_columns <- function(x, bases, each) {
  names <- unlist(lapply(bases, function(basis) paste0(basis$label, ".", seq_len(ncol(basis$map)))))
  added <- bind_stores(each, nrow(x), length(names))
  dimnames(added) <- list(rownames(x), names)
  bind_columns(x, added)
}

# The design, with the `bases` of these `written` terms. `each` has the columns of each.
with_bases <- function(design, written, bases, each) {
  widths <- vapply(bases, function(basis) ncol(basis$map), 0L)
  bases <- Map(function(basis, last, width) {
    revise(basis, positions = last - width + seq_len(width))
  }, bases, ncol(design$x) + cumsum(widths), widths)
  term <- length(design$terms$labels) + match(lapply(bases, `[[`, "term"), written)
  terms <- with_basis_terms(design$terms, written)
  terms$assign <- c(terms$assign, rep(term, widths))
  x <- with_basis_columns(design$x, bases, each)
  attributes(x)[c("assign", "contrasts")] <- list(terms$assign, attr(design$x, "contrasts"))
  blueprint <- revise(design$blueprint, basis_terms = written, bases = bases)
  revise(design, x = x, terms = terms, blueprint = blueprint)
}

# The `terms` of a design, with a label for each that was `written`.
with_basis_terms <- function(terms, written) {
  count <- length(written)
  list(
    labels = c(terms$labels, vapply(written, deparse1, "")), order = c(terms$order, rep(1L, count)),
    assign = terms$assign, categorical = c(terms$categorical, logical(count))
  )
}

basis_positions <- function(design) unlist(lapply(design$blueprint$bases, `[[`, "positions"))
