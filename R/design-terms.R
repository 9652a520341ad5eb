# The columns of a large model frame, coded term by term into the stores of R/design-columns.R.

# What model.matrix() gives. It codes a few rows, which name the columns and give the contrasts.
# Returns NULL if our columns differ from its own there, so that it codes every row.
code_terms <- function(terms, frame, contrasts) {
  count <- nrow(frame)
  rows <- as.integer(seq(1, count, length.out = 20))
  few <- model.matrix.default(terms, rows_of_frame(frame, rows), contrasts)
  pattern <- coding_pattern(terms, frame)
  stores <- lapply(seq_len(ncol(pattern)), function(term) {
    code_term(count, lapply(which(pattern[, term] > 0), function(i) {
      term_variable(frame[[i]], attr(few, "contrasts")[[names(frame)[i]]], pattern[i, term] == 1)
    }))
  })
  x <- new_columns(
    c(if (attr(terms, "intercept") == 1) list(rep(1, count)), stores), count,
    list(row.names(frame), colnames(few))
  )
  if (ncol(x) != ncol(few) || any(as.matrix(x[rows, , drop = FALSE]) != few, na.rm = TRUE)) {
    return(NULL)
  }
  structure(x, assign = attr(few, "assign"), contrasts = attr(few, "contrasts"))
}

rows_of_frame <- function(frame, rows) {
  columns <- lapply(frame, take_rows, rows)
  structure(columns, class = "data.frame", row.names = rows, terms = attr(frame, "terms"))
}

# For each variable in each term: 1 if it takes its contrasts, 2 if all its levels, 0 if it is not
# there. With no intercept, the first factor takes all its levels.
coding_pattern <- function(terms, frame) {
  pattern <- attr(terms, "factors")
  if (attr(terms, "intercept") == 0) {
    coded <- vapply(.subset(frame, seq_len(nrow(pattern))), count_levels, 0) > 1
    pattern[utils::head(which(pattern > 0 & coded), 1)] <- 2L
  }
  pattern
}

count_levels <- function(column) if (is.logical(column)) 2 else nlevels(column)

# About the number of columns that each term makes.
widths_of_terms <- function(terms, frame) {
  used <- attr(terms, "factors") > 0
  if (length(used) == 0) {
    return(0)
  }
  widths <- vapply(.subset(frame, seq_len(nrow(used))), width_of_column, 0)
  round(exp(colSums(used * log(widths))))
}

width_of_column <- function(column) max(nlevels(column), NCOL(column), 1)

# A variable as src/design/coding.h takes it. `contrasts` are a matrix or a function's name.
term_variable <- function(column, contrasts = NULL, contrasted = TRUE) {
  if (is.logical(column) && !is.null(contrasts)) {
    column <- structure(column + 1L, levels = c("FALSE", "TRUE"), class = "factor")
  }
  if (!is.factor(column)) {
    return(list(values = as_doubles(column), codes = NULL))
  }
  coding <- if (!contrasted) {
    diag(nlevels(column))
  } else if (is.character(contrasts)) {
    contrasts(structure(column[0], contrasts = contrasts))
  } else {
    contrasts
  }
  list(values = as.matrix(coding) + 0, codes = column)
}

# The store of a term. Numbers on their own stay where they lie.
code_term <- function(count, variables) {
  alone <- length(variables) == 1 && is.null(variables[[1]]$codes)
  if (alone) variables[[1]]$values else cpp_code_term(variables, count)
}

# A data.table can be changed in place, so a fit must not share the `used` columns with it.
unshared <- function(data, used = ".") {
  if (!inherits(data, "data.table")) {
    return(data)
  }
  columns <- unclass(data)
  copied <- "." %in% used | names(columns) %in% used
  columns[copied] <- lapply(columns[copied], cpp_copy_column)
  structure(columns, class = "data.frame")
}
