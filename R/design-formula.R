# A formula and its data as a design, a response and a blueprint.

# `data` is from as_formula_data(). `extras` holds the unevaluated weights, subset and offset, and
# the value of na.action.
# Returns list(frame, rows, data, bundle, total), `rows` being the positions kept of `total`.
# A row that is not `complete` counts as having a missing value.
evaluate_formula <- function(formula, data, extras, contrasts = NULL, complete = NULL) {
  bundle <- find_bundle(formula, data, names(contrasts))
  added <- attr(formula, "basis_variables")
  formula <- with_context(
    terms(formula, data = if (is.null(bundle)) data else data[-bundle]),
    "formula", "Could not evaluate the formula"
  )
  if (!is.null(added)) formula <- with_basis_variables(formula, added)
  if (is.null(bundle) && is.null(complete) && length(extras) == 0 && is.data.frame(data)) {
    frame <- plain_model_frame(formula, data)
    if (!is.null(frame)) {
      return(list(frame = frame, rows = seq_len(nrow(data)), data = data, total = nrow(data)))
    }
  }
  if (!is.null(bundle)) complete <- complete.cases(data[bundle]) & complete %||% TRUE
  if (!is.null(complete)) extras$complete <- ifelse(complete, 1, NA)
  extras["na.action"] <- list(unless_complete(extras))
  # The position of each row rides along through `subset` and `na.action`.
  extras$position <- substitute(base::seq_len(base::NROW(y)), list(y = formula[[2]]))
  call <- as.call(c(quote(model.frame.default), quote(formula), quote(data), extras))
  frame <- with_context(eval(call), "formula", "Could not evaluate the formula")
  rows <- .subset2(frame, "(position)")
  frame[["(position)"]] <- NULL
  if (!is.null(complete)) frame[["(complete)"]] <- NULL
  for (j in which(vapply(frame, is.object, NA))) frame[[j]] <- unwrap_column(frame[[j]])
  list(frame = frame, rows = rows, data = data, bundle = bundle, total = count_rows(formula, data))
}

as_formula_data <- function(data) {
  if (is.null(data) || is.environment(data)) {
    return(data)
  }
  check_argument(is_tabular(data), data, "data", "a data frame", "design")
  as_plain_frame(data)
}

count_rows <- function(formula, data) {
  if (is.data.frame(data)) {
    return(nrow(data))
  }
  with_context(
    NROW(eval(formula[[2]], data, environment(formula))),
    "formula", "Could not evaluate the formula"
  )
}

# What model.frame() gives, far sooner, if each variable is a column of numbers or a factor with
# nothing missing. Otherwise NULL.
plain_model_frame <- function(terms, data) {
  variables <- as.list(attr(terms, "variables"))[-1]
  if (!identical(getOption("na.action"), "na.omit") || !all(vapply(variables, is.symbol, NA))) {
    return(NULL)
  }
  names <- vapply(variables, as.character, "")
  frame <- .subset(data, match(names, names(data)))
  classes <- vapply(frame, function(column) {
    if (is.null(attributes(column)) && is.numeric(column)) {
      "numeric"
    } else if (identical(oldClass(column), "factor") && length(attributes(column)) == 2) {
      "factor"
    } else {
      NA_character_
    }
  }, "")
  if (anyNA(classes) || anyNA(frame, TRUE) || any(lengths(frame) != .row_names_info(data, 2L))) {
    return(NULL)
  }
  attributes(terms)[c("predvars", "dataClasses")] <- list(attr(terms, "variables"), classes)
  attributes(frame) <- list(
    names = names, terms = terms, row.names = .row_names_info(data, 0L), class = "data.frame"
  )
  frame
}

# The standard actions copy the whole frame even when nothing is missing.
unless_complete <- function(extras) {
  action <- if ("na.action" %in% names(extras)) extras$na.action else getOption("na.action")
  action <- with_context(match.fun(action %||% na.pass), "argument", "Could not find `na.action`")
  if (!identical(action, na.omit) && !identical(action, na.exclude)) {
    return(action)
  }
  function(frame) if (anyNA(frame)) action(frame) else frame
}

# The positions in a model frame of the variables that some term uses.
predictor_positions <- function(terms) {
  factors <- attr(terms, "factors")
  used <- if (length(factors) > 0) which(.rowSums(factors, nrow(factors), ncol(factors)) > 0)
  bases <- basis_variable_positions(terms)
  if (is.null(bases)) used %||% integer() else sort(union(used, bases))
}

# The positions of those that the formula only takes away, as `y ~ . - id` does.
unused_positions <- function(terms) {
  used <- c(attr(terms, "response"), attr(terms, "offset"), predictor_positions(terms))
  positions <- seq_len(length(attr(terms, "variables")) - 1)
  positions[!positions %in% used]
}

# Whether each term has any of the variables at these positions.
terms_using <- function(terms, positions) {
  factors <- attr(terms, "factors")
  if (length(factors) > 0) .colSums(factors[positions, ], length(positions), ncol(factors)) > 0
}

predictor_columns <- function(evaluated) {
  frame <- evaluated$frame
  columns <- .subset(frame, predictor_positions(attr(frame, "terms")))
  if (is.null(evaluated$bundle)) columns else c(columns, bundle_columns(evaluated))
}

# Returns list(design, frame), with the frame's predictors conformed to the survey.
design_from_formula <- function(evaluated, contrasts, survey) {
  frame <- evaluated$frame
  terms <- attr(frame, "terms")
  check_contrasts(contrasts, frame)
  whole <- survey
  if (!is.null(evaluated$bundle)) survey <- part_of_survey(whole, names(frame))
  frame <- conform_frame(frame, survey)
  for (name in names(survey$levels)[lengths(survey$levels) == 1]) {
    attr(frame[[name]], "contrasts") <- contrast_matrix(frame[[name]])
  }
  x <- code_frame(frame, contrasts)
  design <- new_design(
    x, new_blueprint("formula", survey, attr(x, "contrasts")), attr(terms, "intercept"),
    design_terms(terms, x, survey$kinds[names(frame)])
  )
  if (!is.null(evaluated$bundle)) design <- add_bundle(design, evaluated, whole)
  list(design = design, frame = frame)
}

# The `terms` of a design. `kinds` are those of the model frame's columns.
design_terms <- function(terms, x, kinds) {
  list(
    labels = attr(terms, "term.labels"), order = attr(terms, "order"), assign = attr(x, "assign"),
    categorical = terms_using(terms, which(is_categorical(kinds)))
  )
}

conform_frame <- function(frame, survey) {
  shape <- attributes(frame)
  columns <- unclass(frame)
  used <- which(names(columns) %in% names(survey$kinds))
  columns[used] <- conform_columns(columns[used], survey)
  attributes(columns) <- shape
  columns
}

check_contrasts <- function(contrasts, frame) {
  if (is.null(contrasts)) {
    return(invisible())
  }
  check_argument(
    is.list(contrasts) && !is.null(names(contrasts)), contrasts, "contrasts", "a named list"
  )
  unknown <- setdiff(names(contrasts), names(frame))
  if (length(unknown) > 0) {
    abort(
      "argument", "`contrasts` names ", list_names(unknown), ", which the formula does not use."
    )
  }
}

response_from_frame <- function(frame, family) {
  offset <- with_context(model.offset(frame), "offset", "Could not read the offset")
  weights <- .subset2(frame, "(weights)")
  as_response(.subset2(frame, 1), family, weights, offset, nrow(frame), row.names(frame))
}

# With the response and the environment of `formula`.
new_formula <- function(formula, right) {
  structure(call("~", formula[[2]], right), class = "formula", .Environment = environment(formula))
}

# The arguments of the formula method that are evaluated as its variables are.
formula_arguments <- c("weights", "subset", "offset")

names_in <- function(call, arguments) {
  unique(unlist(lapply(as.list(call)[names(call) %in% arguments], all.names), use.names = FALSE))
}
