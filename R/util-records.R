# Records are lists whose fields are all made by one constructor.

# The record with other values in some of its fields. NULL is a value, and removes nothing.
revise <- function(.record, ...) {
  changes <- list(...)
  fields <- match(names(changes), names(.record))
  if (anyNA(fields)) stop("The record has no field ", toString(names(changes)[is.na(fields)]), ".")
  .record[fields] <- changes
  .record
}

without <- function(values, names) {
  if (any(names(values) %in% names)) values[!names(values) %in% names] else values
}

# Joins the sums of two passes.
add_sums <- function(a, b) {
  for (name in names(a)) {
    a[[name]] <- if (name %in% c("gap", "widest")) {
      max(a[[name]], b[[name]])
    } else if (length(a[[name]]) * length(b[[name]]) == 0) {
      # Rows of no weight give no sums for the levels of a response.
      if (length(a[[name]]) == 0) b[[name]] else a[[name]]
    } else {
      a[[name]] + b[[name]]
    }
  }
  a
}
