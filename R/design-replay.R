# New data through a fit's blueprint.

# Returns list(x, offset, complete, names). `x` has only the complete rows.
replay_design <- function(design, newdata, has_offset, offset = NULL, known = TRUE) {
  blueprint <- design$blueprint
  made <- switch(blueprint$kind,
    formula = replay_formula(blueprint, newdata, has_offset = !is.null(offset)),
    frame = list(x = replay_frame(blueprint, newdata)),
    matrix = list(x = replay_matrix(blueprint, newdata))
  )
  x <- made$x
  if (ncol(x) != length(blueprint$columns)) refuse_width(ncol(x), blueprint)
  offset <- new_offset(blueprint, has_offset, made, as_row_values(offset, "offset", nrow(x)))
  complete <- complete_rows(x) & !is.na(offset) & known
  check_rows(
    offset < Inf | !complete, offset, "offset", "The offset must be finite or `log(0)`", rownames(x)
  )
  names <- rownames(x)
  if (!all(complete)) x <- x[complete, , drop = FALSE]
  if (design$intercept > 0 && !design$add_ones) {
    ones <- x[, design$intercept]
    check_rows(ones == 1, ones, "newdata", "The intercept column of `newdata` must be 1")
  }
  list(x = x, offset = offset[complete], complete = complete, names = names)
}

complete_rows <- function(x) {
  missing <- infinite <- NULL
  for (store in stores_of(x)) {
    values <- store$values
    if (isTRUE(max(values, 0) <= largest_size && min(values, 0) >= -largest_size)) next
    rows_of <- function(cells) 1 + (store$rows[cells] %||% ((cells - 1) %% nrow(x)))
    missing <- c(missing, rows_of(which(is.na(values))))
    infinite <- c(infinite, rows_of(which(abs(values) > largest_size)))
  }
  infinite <- sort(setdiff(infinite, missing))
  if (length(infinite) > 0) {
    abort(
      "newdata", "`newdata` has a predictor that is infinite, or above 1e100, in ",
      list_rows(infinite, rownames(x)), "."
    )
  }
  replace(rep(TRUE, nrow(x)), missing, FALSE)
}

new_offset <- function(blueprint, has_offset, made, given) {
  if (!is.null(given)) {
    # It stands for the fit's `offset` argument if there was one, and otherwise for the whole.
    return(given + if (is.null(blueprint$offset)) 0 else made$formula_offset %||% 0)
  }
  if (!has_offset) {
    return(numeric(nrow(made$x)))
  }
  argument <- blueprint$offset
  if (blueprint$kind != "formula" || (!is.null(argument) && is.null(made$argument_offset))) {
    abort(
      "offset", "The fit has an offset that `newdata` does not give. Pass `offset`, with a value ",
      "for each new row."
    )
  }
  (made$formula_offset %||% 0) + (made$argument_offset %||% 0)
}

refuse_width <- function(width, blueprint) {
  abort(
    "newdata", "`newdata` has ", count_of(width, "column"), " but the fit has ",
    big(length(blueprint$columns)), "."
  )
}

check_has_columns <- function(needed, present) {
  absent <- needed[!needed %in% present]
  if (length(absent) > 0) abort("newdata", "`newdata` lacks ", list_names(absent), ".")
}

replay_matrix <- function(blueprint, newdata) {
  columns <- blueprint$columns
  if (is.data.frame(newdata)) {
    newdata <- as_plain_frame(newdata)
    if (blueprint$named && all(columns %in% names(newdata))) newdata <- newdata[columns]
    newdata[] <- lapply(newdata, plain_numbers)
    newdata <- if (nrow(newdata) == 0) data.matrix(newdata) else as.matrix(newdata)
  } else if (is.null(dim(newdata)) && is.atomic(newdata) && length(columns) != 1) {
    newdata <- matrix(plain_numbers(newdata), 1, dimnames = list(NULL, names(newdata)))
  }
  x <- as_design_matrix(newdata, "newdata")
  if (ncol(x) != length(columns)) refuse_width(ncol(x), blueprint)
  if (!blueprint$named || is.null(colnames(x))) {
    return(x)
  }
  names <- repair_names(colnames(x), ncol(x))
  if (identical(names, columns)) {
    return(x)
  }
  check_has_columns(columns, names)
  if (anyDuplicated(colnames(x))) {
    abort("newdata", "`newdata` has duplicated column names, so they must be in the fit's order.")
  }
  x[, match(columns, names), drop = FALSE]
}

as_new_frame <- function(newdata) {
  if (is.atomic(newdata) && is.null(dim(newdata)) && !is.null(names(newdata))) {
    newdata <- as.list(newdata)
  }
  check_argument(is_tabular(newdata), newdata, "newdata", "a data frame", "newdata")
  data <- as_plain_frame(newdata)
  if (is.data.frame(data)) {
    return(data)
  }
  rows <- unique(vapply(data, NROW, 0))
  if (length(rows) != 1) abort("newdata", "The variables in `newdata` differ in length.")
  structure(data, class = "data.frame", row.names = seq_len(rows))
}

replay_columns <- function(coding, data) {
  names <- names(coding$survey$kinds)
  check_has_columns(names, names(data))
  columns <- conform_columns(.subset(data, names), coding$survey)
  encode_columns(columns, coding$contrasts, names, nrow(data))$x
}

replay_frame <- function(blueprint, newdata) {
  data <- order_matrices(as_new_frame(newdata), blueprint)
  x <- replay_columns(blueprint, data)
  rownames(x) <- row.names(data)
  x
}
