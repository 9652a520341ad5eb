# What a fit keeps of its formula, and what it must leave behind.

# `kind` is "matrix", "frame" or "formula". The `columns` are those of the design as it was given,
# and R/design-bundle.R has the `bundle`. R/design-basis.R has the `bases` of the `basis_terms`.
new_blueprint <- function(kind, survey = NULL, contrasts = NULL, matrices = NULL) {
  list(
    kind = kind, survey = survey, contrasts = contrasts, matrices = matrices, columns = NULL,
    named = NULL, bundle = NULL, formula = NULL, terms = NULL, offset = NULL, row_variables = NULL,
    data = NULL, rows = NULL, basis_terms = NULL, bases = NULL
  )
}

without_data <- function(blueprint) revise(blueprint, data = NULL, rows = NULL)

# Adds terms that hold no data, and the variables that new data need. `others` are the expressions
# of the formula's terms that are not in the design, and `whole` is a formula that has all terms.
with_formula <- function(blueprint, evaluated, offset = NULL, others = NULL, whole = NULL) {
  others <- as.expression(c(list(offset), others))
  terms <- attr(evaluated$frame, "terms")
  data <- evaluated$data
  home <- if (is.environment(data)) data else environment(terms)
  variables <- unique(c(all.vars(attr(terms, "variables")), all.vars(others)))
  outside <- variables[!variables %in% names(data) | is.environment(data)]
  values <- lapply(outside, get0, envir = home)
  names(values) <- outside
  by_row <- vapply(values, function(v) !is.function(v) && NROW(v) == evaluated$total, NA)
  row_variables <- variables[!variables %in% outside[!by_row]]
  used <- c(all.names(attr(terms, "variables")), all.names(others), all.names(whole))
  environment(terms) <- slim_environment(home, used[!used %in% row_variables])
  inside <- variables[!variables %in% outside]
  columns <- c(if (is.list(data)) .subset(data, inside), values[by_row])
  bundled <- if (!is.null(evaluated$bundle)) .subset(data, evaluated$bundle)
  revise(
    blueprint,
    terms = terms, offset = offset, row_variables = row_variables, data = columns,
    rows = evaluated$rows, matrices = matrix_names(c(columns, bundled))
  )
}

# An environment with only the local objects that `names` refer to, so that a saved fit does not
# carry everything in the function that made it.
slim_environment <- function(home, names, depth = 0) {
  top <- topenv(home, NULL)
  if (identical(top, home)) {
    return(home)
  }
  slim <- new.env(parent = top)
  while (!identical(home, top) && !identical(home, emptyenv())) {
    found <- names %in% names(home)
    for (name in if (any(found)) unique(names[found])) {
      # An argument that was never given has no value to keep.
      value <- tryCatch(get(name, home), error = function(error) NULL)
      if (!is.null(value)) slim[[name]] <- slim_object(value, depth)
    }
    names <- names[!found]
    home <- parent.env(home)
  }
  slim
}

slim_object <- function(value, depth) {
  if (typeof(value) == "closure" && depth < 5) {
    used <- setdiff(
      c(all.names(body(value)), unlist(lapply(formals(value), all.names))), names(formals(value))
    )
    environment(value) <- slim_environment(environment(value), used, depth + 1)
  }
  value
}

# The variables of a formula fit, on `some` of the rows that it used.
training_data <- function(blueprint, some = TRUE) {
  rows <- blueprint$rows[some]
  columns <- lapply(blueprint$data, take_rows, rows)
  structure(columns, class = "data.frame", row.names = seq_along(rows))
}
