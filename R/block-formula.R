# The terms of a formula that belong to a kind of block, and not to the design.

# Returns list(fixed, written): the rest of the formula, and the terms of each kind that has any.
parse_formula <- function(formula, priors = list()) {
  written <- list()
  for (name in names(block_kinds)) {
    parse <- block_kinds[[name]]$parse
    if (is.null(parse)) next
    found <- parse(formula, priors)
    formula <- found$fixed
    if (length(found$written) > 0) written[[name]] <- found$written
  }
  list(fixed = formula, written = written)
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
