# Rows in memory: see R/rows-base.R.

rows_kinds$memory <- list(
  takes = function(data) TRUE,
  open = function(data, request) {
    used <- c(all.vars(request$formula), names_in(request$extras, formula_arguments))
    as_formula_data(with_exact_labels(unshared(data, used), request$formula))
  },
  read = function(data, request, use) use(read_formula(data, request)),
  sum = function(rows, action, family, marginals, law) {
    get(action)(family, rows$response, marginals)
  },
  observed = function(rows) weighted_response(rows$response),
  changes = function(rows, design, family, on) {
    changes_in(summarise_rows(design$x, rows$response, family, on), design$add_ones)
  },
  place = function(rows) NULL,
  outline = function(data) NULL,
  for_posterior = function(rows, design) list(x = design$x, response = rows$response),
  recall = function(rows, name, value) value,
  is_whole = TRUE
)

read_formula <- function(data, request) {
  contrasts <- request$contrasts
  evaluated <- evaluate_formula(request$fixed, data, request$extras, contrasts, request$complete)
  if (nrow(evaluated$frame) == 0) {
    abort("design", "There are no rows to fit, once `subset` and `na.action` are applied.")
  }
  response <- response_from_frame(evaluated$frame, request$family)
  columns <- predictor_columns(evaluated)
  survey <- survey_columns(columns)
  check_labels(columns, survey)
  added <- request$columns[!names(request$columns) %in% names(evaluated$frame)]
  made <- design_from_formula(evaluated, without(contrasts, names(added)), survey)
  frame <- made$frame
  design <- made$design
  if (!is.null(request$bases)) design <- design_with_bases(design, frame, request)

  blueprint <- with_formula(
    design$blueprint, evaluated, request$extras$offset, request$other, request$formula[[3]]
  )
  for (name in names(added)) frame[[name]] <- kept_rows(added[[name]], evaluated$rows)
  attr(frame, "terms") <- blueprint$terms
  memory_source(
    revise(design, blueprint = blueprint),
    checked_response(response, request$family, request$control),
    family_for_rows(request$family, evaluated$total, evaluated$rows), request$control,
    typeof(frame[[1]]), frame,
    alone = length(request$other) == 0
  )
}

read_matrix <- function(x, y, intercept, weights, offset, family, control) {
  design <- design_from_matrix(x, intercept)
  n <- nrow(design$x)
  response <- as_response(y, family, weights, offset, n, rownames(design$x))
  family <- family_for_rows(family, n)
  if (n == 0) abort("design", "There are no rows to fit.")
  memory_source(design, checked_response(response, family, control), family, control, typeof(y))
}

checked_response <- function(response, family, control) {
  if (control$moments == "closed_form") check_closed_form(family, response)
  response <- traits_of(family)$without_empty(response)
  levels <- response$levels
  if (!is.null(levels)) check_levels(levels, "response", FALSE, length(response$y))
  response
}

memory_source <- function(design, response, family, control, type = NULL, frame = NULL,
                          alone = TRUE) {
  on <- machine(control$threads)
  summary <- summarise_rows(design$x, response, family, on)
  design <- complete_design(design, summary, alone)
  rows <- new_rows(
    "memory", response, summary, memory_probe(design, row_counts(response), control),
    nrow(design$x), length(attr(frame, "na.action")), type
  )
  new_source(rows, design, family, frame)
}

memory_probe <- function(design, weights, control) {
  on <- machine(control$threads)
  columns_of <- list(x = design$x, add_ones = design$add_ones)
  list(
    cross = function(columns, centre, scale, directions = NULL) {
      z <- c(columns_of, list(centre = centre, columns = columns, scale = scale))
      cpp_column_cross(z, weights, directions, on)
    },
    bulk = function(columns, enough) cpp_column_bulk(columns_of, columns, weights, on),
    most_crossed = if (control$algorithm %in% c("auto", "iterative")) 4000 else Inf, on = on
  )
}
