# The terms of a formula that belong to a kind of block, and not to the design.

# Returns list(fixed, written, variables, bases): the rest of the formula; the terms of each kind
# that has any, and what they read in each row; and the terms of R/design-basis.R.
parse_formula <- function(formula, priors = list()) {
  written <- list()
  variables <- NULL
  for (name in names(block_kinds)) {
    kind <- block_kinds[[name]]
    if (is.null(kind$parse)) next
    found <- kind$parse(formula, priors)
    formula <- found$fixed
    if (length(found$written) == 0) next
    written[[name]] <- found$written
    variables <- c(variables, kind$variables(found$written))
  }
  bases <- split_bases(formula)
  list(fixed = bases$fixed, written = written, variables = variables, bases = bases$written)
}

# The formula of the design's columns.
design_formula <- function(formula) {
  parsed <- parse_formula(formula)
  add_terms(`attr<-`(parsed$fixed, "basis_variables", NULL), parsed$bases)
}

# Returns list(kinds, columns, complete): what each kind evaluated, the variables of them all, and
# the rows that lack none of those, or NULL if no row does.
evaluate_terms <- function(parsed, data) {
  kinds <- Map(function(name, written) {
    block_kinds[[name]]$evaluate(written, parsed$fixed, data)
  }, names(parsed$written), parsed$written)
  field <- function(name) Filter(Negate(is.null), lapply(unname(kinds), `[[`, name))
  list(
    kinds = kinds, columns = do.call(c, field("columns")),
    complete = Reduce(`&`, field("complete"))
  )
}

# Their blocks. The `unit` of their default priors is evaluated only if one of them needs it.
build_terms <- function(evaluated, source, request, priors, unit) {
  lapply(names(evaluated$kinds), function(name) {
    block_kinds[[name]]$build(evaluated$kinds[[name]], source, request, priors, unit)
  })
}

add_terms <- function(formula, terms) {
  for (term in terms) formula[[3]] <- call("+", formula[[3]], term)
  formula
}
