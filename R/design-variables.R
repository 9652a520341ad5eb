# Columns of a data frame as numbers: their coding is found once and replayed for new data.

is_tabular <- function(data) is.list(data) || is.matrix(data) || is.table(data)

# A list of unwrapped columns with usable names, as a plain data frame.
as_plain_frame <- function(data) {
  if (is.matrix(data) || is.table(data)) data <- as.data.frame(data)
  rows <- if (is.data.frame(data)) .row_names_info(data, 0L)
  columns <- lapply(unclass(data), unwrap_column)
  names(columns) <- repair_names(names(columns), length(columns))
  if (is.null(rows)) columns else structure(columns, class = "data.frame", row.names = rows)
}

repair_names <- function(names, count) {
  if (is.null(names)) {
    return(sprintf("x%d", seq_len(count)))
  }
  if (anyNA(names) || !all(nzchar(names))) {
    blank <- which(is.na(names) | !nzchar(names))
    given <- unique(names[-blank])
    names[blank] <- make.unique(c(given, sprintf("x%d", blank)))[length(given) + seq_along(blank)]
  }
  if (anyDuplicated(names)) make.unique(names) else names
}

column_kind <- function(column) {
  if (!is.object(column) && is.numeric(column)) {
    "numeric"
  } else if (is.factor(column) || is.character(column)) {
    "categorical"
  } else if (is.logical(column)) {
    "logical"
  } else if (inherits(column, "difftime")) {
    paste("time in", units(column))
  } else if (inherits(column, c("Date", "POSIXct"))) {
    if (inherits(column, "Date")) "date" else "date-time"
  } else if (typeof(column) %in% c("double", "integer")) {
    "numeric"
  } else {
    typeof(column)
  }
}

# Numbers, as the dates that they stand for if they are of such a kind.
as_kind <- function(numbers, kind) {
  switch(kind, date = .Date(numbers), "date-time" = .POSIXct(numbers), numbers)
}

is_categorical <- function(kinds) kinds %in% c("categorical", "logical")

# Returns list(kinds, levels): the kind of each column, and the levels that the categorical use.
survey_columns <- function(columns) {
  kinds <- vapply(columns, column_kind, "")
  unusable <- kinds %in% c("list", "complex", "raw")
  if (any(unusable)) {
    abort(
      "design", "A predictor must hold numbers or categories, but ",
      list_names(names(columns)[unusable]), " is of type ", kinds[unusable][1], "."
    )
  }
  categorical <- which(kinds == "categorical")
  levels <- lapply(categorical, function(j) used_levels(columns[[j]], names(columns)[j]))
  if (length(levels) > 0) check_level_counts(levels, NROW(columns[[1]]))
  list(kinds = kinds, levels = levels)
}

used_levels <- function(column, name) {
  levels <- if (is.factor(column)) {
    levels(column)[tabulate(column, nlevels(column)) > 0]
  } else {
    unique(column)
  }
  if (is.factor(column)) {
    return(levels)
  }
  with_context(sort(levels), "design", "Could not sort the text of ", list_names(name))
}

# The column names of those variables that are matrices, where they tell the columns apart.
matrix_names <- function(columns) {
  names <- lapply(.subset(columns, vapply(columns, is.matrix, NA)), colnames)
  Filter(function(names) length(names) > 1 && all(nzchar(names)) && !anyDuplicated(names), names)
}

# Puts the columns of each matrix in `data` in the order that the fit had them.
order_matrices <- function(data, blueprint) {
  matrices <- blueprint$matrices %||% matrix_names(blueprint$data)
  for (name in intersect(names(matrices), names(data))) {
    wanted <- matrices[[name]]
    given <- colnames(data[[name]])
    if (is.null(given) || identical(given, wanted)) next
    if (all(wanted %in% given) && !anyDuplicated(given)) {
      data[[name]] <- data[[name]][, wanted, drop = FALSE]
    } else {
      (if (any(wanted %in% given)) abort else warn)(
        "newdata", "The matrix ", list_names(name), " has the columns ", list_names(given),
        " here, but had ", list_names(wanted), " in the fit. Give it the same names."
      )
    }
  }
  data
}

# Makes columns what a survey of the training data found them to be.
conform_columns <- function(columns, survey) {
  kinds <- vapply(columns, column_kind, "")
  expected <- survey$kinds[names(columns)]
  for (j in which(kinds != expected)) {
    columns[[j]] <- convert_column(columns[[j]], names(columns)[j], kinds[[j]], expected[[j]])
  }
  positions <- match(names(survey$levels), names(columns))
  for (i in which(!is.na(positions))) {
    j <- positions[i]
    columns[[j]] <- with_levels(columns[[j]], survey$levels[[i]], names(columns)[j])
  }
  columns
}

convert_column <- function(column, name, kind, expected) {
  if (is.atomic(column) && all(is.na(column))) {
    return(rep(if (expected == "logical") NA else NA_real_, length(column)))
  }
  as_number <- kind == "numeric" && expected != "logical"
  if (as_number || (kind == "logical" && expected %in% c("numeric", "categorical"))) {
    return(if (expected == "numeric") column + 0 else column)
  }
  abort(
    "newdata", "The variable ", list_names(name), " is ", kind, " here, but was ", expected,
    " in the fit. Convert it."
  )
}

with_levels <- function(column, levels, name) {
  if (identical(levels(column), levels)) {
    return(column)
  }
  if (!is.null(attr(column, "contrasts")) && !all(levels(column) %in% levels)) {
    warn("design", "The contrasts of ", list_names(name), " were dropped with its unused levels.")
  }
  coded <- factor(column, levels, exclude = NULL, ordered = is.ordered(column))
  open <- which(is.na(coded) & !is.na(column))
  found <- match_labels(as.character(column[open]), levels)
  unseen <- open[is.na(found)]
  if (length(unseen) > 0) {
    abort(
      "newdata", "The variable ", list_names(name), " has the level ",
      list_names(unique(as.character(column[unseen]))),
      ", which the fit never saw. Its levels are ",
      list_names(levels), "."
    )
  }
  if (length(open) > 0) coded[open] <- levels[found]
  coded
}

# The matrix that codes each level. A factor of one level is a constant, coded as a zero column.
contrast_matrix <- function(column, given = NULL) {
  if (nlevels(column) == 1) {
    return(matrix(0, 1, 1, dimnames = list(NULL, levels(column))))
  }
  if (!is.null(given)) contrasts(column, if (is.matrix(given)) ncol(given)) <- given
  contrasts(column)
}

# Codes conformed columns as main effects. Returns list(x, assign), `assign` the source of each
# column of x.
encode_columns <- function(columns, contrasts, labels, rows) {
  suffixes <- as.list(character(length(columns)))
  coding <- match(names(columns), names(contrasts))
  for (j in seq_along(columns)) {
    column <- columns[[j]]
    if (is.factor(column)) {
      codes <- contrasts[[coding[j]]]
      columns[[j]] <- code_term(rows, list(term_variable(column, codes)))
      suffixes[[j]] <- colnames(codes) %||% seq_len(ncol(codes))
    } else if (NCOL(column) > 1) {
      suffixes[[j]] <- colnames(column) %||% seq_len(ncol(column))
    } else if (is.logical(column)) {
      suffixes[[j]] <- "TRUE"
    }
  }
  assign <- rep(seq_along(columns), lengths(suffixes))
  x <- bind_stores(columns, rows, length(assign))
  dimnames(x) <- list(NULL, paste0(labels[assign], unlist(suffixes)))
  list(x = x, assign = assign)
}
