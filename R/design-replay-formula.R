# New data through the terms of a formula.

# Returns list(x, formula_offset, argument_offset).
replay_formula <- function(blueprint, newdata, has_offset) {
  data <- order_matrices(as_new_frame(newdata), blueprint)
  terms <- delete.response(blueprint$terms)
  skipped <- c(
    unused_positions(terms), if (has_offset && is.null(blueprint$offset)) attr(terms, "offset")
  )
  needed <- check_has_variables(data, blueprint, terms, skipped)
  frame <- if (nrow(data) > 0 && (length(needed) == 0 || any(complete.cases(data[needed])))) {
    new_frame(terms, data, skipped)
  } else if (nrow(data) > 0) {
    frame_of_incomplete(terms, data, skipped)
  }
  if (is.null(frame)) {
    x <- matrix(NA_real_, nrow(data), length(blueprint$columns), dimnames = list(row.names(data)))
    return(list(x = x, argument_offset = numeric(nrow(data))))
  }
  frame <- conform_frame(frame, blueprint$survey)
  contrasts <- blueprint$contrasts[names(blueprint$contrasts) %in% names(blueprint$survey$kinds)]
  factors <- names(contrasts) %in% names(blueprint$survey$levels)
  for (name in names(contrasts)[factors]) attr(frame[[name]], "contrasts") <- contrasts[[name]]
  x <- model_columns(terms, frame, if (!all(factors)) contrasts[!factors])
  bundle <- blueprint$bundle
  if (!is.null(bundle)) x <- join_bundle(x, replay_columns(bundle, data), bundle$arrangement)
  if (!is.null(blueprint$bases)) {
    each <- lapply(blueprint$bases, basis_columns, basis_inputs(frame, terms))
    x <- with_basis_columns(x, blueprint$bases, each)
  }
  list(
    x = x, formula_offset = model.offset(frame),
    argument_offset = if (!has_offset) replay_offset(blueprint, data)
  )
}

# Returns the columns that the prediction needs. `skipped` are the positions of the other variables.
check_has_variables <- function(data, blueprint, terms, skipped) {
  variables <- as.list(attr(terms, "variables"))[-1]
  named_in <- function(positions) {
    intersect(unlist(lapply(variables[positions], all.vars)), blueprint$row_variables)
  }
  in_predictors <- named_in(predictor_positions(terms))
  check_has_columns(in_predictors, names(data))
  in_offset <- named_in(setdiff(attr(terms, "offset"), skipped))
  if (!all(in_offset %in% names(data))) {
    abort(
      "offset", "`newdata` lacks ", list_names(setdiff(in_offset, names(data))),
      ", which the offset needs. Add it, or pass `offset`."
    )
  }
  union(in_predictors, in_offset)
}

new_frame <- function(terms, data, skipped) {
  # poly(x, z) takes a z of length one for its degree.
  rows <- if (nrow(data) == 1) data[c(1, 1), , drop = FALSE] else data
  for (j in skipped) attr(terms, "predvars")[[j + 1]] <- numeric(nrow(rows))
  frame <- with_context(
    model.frame.default(terms, rows, na.action = na.pass),
    "newdata", "Could not evaluate the formula in `newdata`"
  )
  if (nrow(frame) != nrow(rows)) {
    abort(
      "newdata", "The formula gives ", count_of(nrow(frame), "row"), ", not those of `newdata`."
    )
  }
  warn_if_dependent(as.list(attr(terms, "predvars"))[-1], rows, environment(terms))
  if (nrow(data) == 1) frame[1, , drop = FALSE] else frame
}

# A term may fill in missing values, but a spline basis cannot be computed with no value at all.
frame_of_incomplete <- function(terms, data, skipped) {
  others <- function(warning) {
    if (!inherits(warning, "epreg_warning")) invokeRestart("muffleWarning")
  }
  tryCatch(
    withCallingHandlers(new_frame(terms, data, skipped), warning = others),
    error = function(error) NULL
  )
}

replay_offset <- function(blueprint, data) {
  needed <- intersect(all.vars(blueprint$offset), blueprint$row_variables)
  if (length(needed) > 0 && all(needed %in% names(data))) {
    home <- environment(blueprint$terms)
    value <- with_context(
      eval(blueprint$offset, data, home), "offset", "Could not evaluate the offset in `newdata`"
    )
    warn_if_dependent(list(blueprint$offset), data, home)
    as_row_values(value, "offset", nrow(data))
  }
}
