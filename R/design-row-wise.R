# Tells terms that each row can compute alone from those that cannot.

# The variables whose value in one row depends on the other rows, as `I(x - mean(x))` does.
data_dependent <- function(variables, data, home) {
  calls <- Filter(is.call, variables)
  dependent <- vapply(calls, function(call) {
    columns <- .subset(data, intersect(all.vars(call), names(data)))
    length(columns) > 0 && depends_on_others(call, columns, home)
  }, NA)
  vapply(calls[dependent], deparse1, "")
}

warn_if_dependent <- function(variables, data, home) {
  dependent <- data_dependent(variables, data, home)
  if (length(dependent) > 0) {
    warn(
      "newdata", "The term ", list_names(dependent), " depends on the other rows, so in `newdata` ",
      "it does not mean what it did in the fit. Compute it as a column before fitting."
    )
  }
}

# A few rows are computed again: alone, between copies of them, and between copies in which one
# column is altered.
depends_on_others <- function(call, columns, home) {
  value_at <- function(columns, rows) {
    value <- tryCatch(suppressWarnings(eval(call, columns, home)), error = function(error) NULL)
    if (is.factor(value)) value <- as.character(value)
    if (NROW(value) == NROW(columns[[1]])) as.vector(take_rows(unclass(unwrap_column(value)), rows))
  }
  # Altering a column makes it double, and R writes some whole doubles as it does no integer.
  integers <- vapply(columns, function(column) is.integer(column) && !is.object(column), NA)
  columns[integers] <- lapply(columns[integers], `+`, 0)
  rows <- telling_rows(columns)
  whole <- value_at(columns, rows)
  differs <- function(value) {
    !is.null(value) && !identical(value, whole) &&
      !isTRUE(all.equal(value, whole, tolerance = 1e-10))
  }
  if (is.null(whole)) {
    return(FALSE)
  }
  middle <- length(rows) + seq_along(rows)
  thrice <- lapply(columns, take_rows, rep(rows, 3))
  altered_differs <- function(j, direction) {
    thrice[[j]] <- alter_column(thrice[[j]], !seq_len(3 * length(rows)) %in% middle, direction)
    differs(value_at(thrice, middle))
  }
  differs(value_at(lapply(columns, take_rows, rows), seq_along(rows))) ||
    differs(value_at(thrice, middle)) ||
    any(mapply(altered_differs, rep(seq_along(columns), each = 2), c(-1, 1)))
}

# The first rows, and some with missing values, which a term may fill in from the rest.
telling_rows <- function(columns) {
  first <- seq_len(min(NROW(columns[[1]]), 20))
  missing <- lapply(columns, function(column) {
    if (is.null(dim(column)) && anyNA(column)) which.max(is.na(column))
  })
  unique(c(first, unlist(missing, use.names = FALSE)))
}

# Moves the `chosen` rows below (direction -1) or above (+1) the others.
alter_column <- function(column, chosen, direction) {
  values <- unclass(column)
  if (!is.atomic(values)) {
    return(column)
  }
  chosen <- rep_len(chosen, length(values))
  old <- values[chosen]
  values[chosen] <- if (is.factor(column)) {
    if (direction < 0) 1L else nlevels(column)
  } else if (is.logical(values)) {
    direction > 0
  } else if (is.character(values)) {
    # A date or a number as text stays readable.
    sub("^[0-9]|^", if (direction < 0) "1" else "9", old, useBytes = TRUE)
  } else if (is.numeric(values)) {
    old[!is.finite(old)] <- 1
    shift <- rep_len(c(2.3, 3.1, 4.7), length(old)) * (max(abs(old)) + 1)
    # Positive values stay so, for the sake of logarithms.
    if (direction < 0 && all(old > 0)) min(old) / (1 + shift) else old + direction * shift
  } else {
    old
  }
  attributes(values) <- attributes(column)
  values
}
