# Small operations on vectors and matrices.

# Joins what `action` gives for each piece of 1 to `count`.
in_chunks <- function(count, size, action, join = c) {
  if (count <= size) {
    return(action(seq_len(count)))
  }
  starts <- seq(1, count, size)
  do.call(join, lapply(starts, function(first) action(first:min(first + size - 1, count))))
}

take_rows <- function(column, rows) {
  if (length(dim(column)) == 2) column[rows, , drop = FALSE] else column[rows]
}

kept_rows <- function(column, rows) {
  if (identical(rows, seq_len(NROW(column)))) column else take_rows(column, rows)
}

less_centre <- function(z, centre) matrix(z - rep(centre, each = nrow(z)), nrow(z), ncol(z))

pooled <- function(values, weight) Reduce(`+`, Map(`*`, values, weight))

# Classes whose stored numbers are not their values, or that refuse arithmetic.
unwrap_column <- function(column) {
  if (!is.object(column)) {
    column
  } else if (inherits(column, "integer64")) {
    check_installed("bit64", "read integer64 columns")
    # R/design-identifiers.R says where the rounding matters.
    suppressWarnings(bit64::as.double.integer64(column))
  } else if (inherits(column, "haven_labelled")) {
    values <- as.vector(unclass(column))
    declared <- attr(column, "na_range") %||% c(Inf, -Inf)
    values[values %in% attr(column, "na_values")] <- NA
    if (is.numeric(values)) values[which(values >= declared[1] & values <= declared[2])] <- NA
    values
  } else if (inherits(column, "POSIXlt")) {
    as.POSIXct(column)
  } else {
    column
  }
}

plain_numbers <- function(column) {
  column <- unwrap_column(column)
  if (is.object(column) && !is.factor(column) && is.atomic(column)) unclass(column) else column
}

log_sum_exp <- function(logs) max(logs) + log(sum(exp(logs - max(logs))))
