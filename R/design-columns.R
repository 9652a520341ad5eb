# The predictors of a large formula or data frame, as columns that lie apart. A numeric column is
# the data's own vector, and a large factor's columns hold only what is not zero.
#
# An `epreg_columns` has
#   values, rows        a store in each entry. `rows` is NULL for a dense store, whose values are
#                       whole columns; otherwise it has the row of each value, from zero
#   store, first, size  for each column: its store, how many values come before its own, and their
#                       count
#   count, labels       the number of rows, and the dimnames
# It has the methods of a matrix that are below, and the C++ core reads it as it is.

# Smaller designs are quicker to make as one matrix.
keeps_apart <- function(rows, width) rows >= 1000 && rows * width >= 2e5

is_apart <- function(x) inherits(x, "epreg_columns")

# `stores` are vectors, matrices or compressed stores: list(values, rows, size).
new_columns <- function(stores, count, labels = NULL) {
  stores <- lapply(stores, function(store) {
    if (is.list(store)) store else list(values = store, size = rep(count, NCOL(store)))
  })
  sizes <- lapply(stores, `[[`, "size")
  structure(
    list(
      values = lapply(stores, `[[`, "values"), rows = lapply(stores, `[[`, "rows"),
      store = rep(seq_along(sizes), lengths(sizes)),
      first = as.double(unlist(lapply(sizes, function(size) cumsum(as.double(size)) - size))),
      size = as.integer(unlist(sizes)), count = count, labels = labels
    ),
    class = "epreg_columns"
  )
}

# Numbers of any class, or compressed stores, side by side in the storage that suits their size.
bind_stores <- function(stores, count, width) {
  apart <- keeps_apart(count, width)
  if (!apart && !any(vapply(stores, is.list, NA))) {
    return(`dim<-`(as.double(unlist(stores, use.names = FALSE)), c(count, width)))
  }
  x <- new_columns(lapply(unname(stores), function(x) if (is.list(x)) x else as_doubles(x)), count)
  if (apart) x else as.matrix(x)
}

# With no copy, if they are doubles already.
as_doubles <- function(values) {
  if (is.object(values)) values <- unclass(values)
  if (!is.double(values)) storage.mode(values) <- "double"
  values
}

as_columns <- function(x) if (is_apart(x)) x else new_columns(list(x), nrow(x), dimnames(x))

# cbind(), for either storage.
bind_columns <- function(a, b) {
  if (!is_apart(a) && !is_apart(b)) {
    return(cbind(a, b))
  }
  labels <- list(rownames(a), c(colnames(a), colnames(b)))
  a <- as_columns(a)
  b <- as_columns(b)
  b$store <- b$store + length(a$values)
  joined <- c("values", "rows", "store", "first", "size")
  structure(
    c(Map(c, .subset(a, joined), .subset(b, joined)), list(count = a$count, labels = labels)),
    class = class(a)
  )
}

zero_columns <- function(x, columns) {
  if (!is_apart(x)) {
    x[, columns] <- 0
    return(x)
  }
  empty <- new_columns(list(list(values = numeric(), rows = integer(), size = 0L)), nrow(x))
  out <- bind_columns(x, empty)[, replace(seq_len(ncol(x)), columns, ncol(x) + 1), drop = FALSE]
  `dimnames<-`(out, dimnames(x))
}

is_dense_store <- function(x) vapply(x$rows, is.null, NA)

#' @export
dim.epreg_columns <- function(x) c(.subset2(x, "count"), length(.subset2(x, "store")))

#' @export
dimnames.epreg_columns <- function(x) .subset2(x, "labels")

#' @export
`dimnames<-.epreg_columns` <- function(x, value) {
  x$labels <- if (!is.null(value)) lapply(value, function(names) {
    if (!is.null(names)) as.character(names)
  })
  x
}

# By positions or conditions. One column drops to a vector, as a matrix's does.
#' @export
`[.epreg_columns` <- function(x, i, j, drop = TRUE) {
  attributes(x)[c("assign", "contrasts")] <- NULL
  if (!missing(j)) {
    for (field in c("store", "first", "size")) x[[field]] <- x[[field]][j]
    if (!is.null(x$labels)) x$labels[2] <- list(x$labels[[2]][j])
  }
  if (!missing(i)) x <- rows_of_columns(x, seq_len(nrow(x))[i])
  if (drop && ncol(x) == 1) as.matrix(x)[, 1] else x
}

rows_of_columns <- function(x, rows) {
  if (is.unsorted(rows, strictly = TRUE)) {
    sorted <- sort(unique(rows))
    return(as.matrix(rows_of_columns(x, sorted))[match(rows, sorted), , drop = FALSE])
  }
  taken <- cpp_take_rows(list(x = x, add_ones = FALSE), rows)
  dense <- is_dense_store(x)[x$store]
  out <- if (all(dense)) {
    taken$dense
  } else {
    new_columns(unname(taken), length(rows))[, order(order(!dense)), drop = FALSE]
  }
  dimnames(out) <- list(rownames(x)[rows], colnames(x))
  out
}

#' @export
as.matrix.epreg_columns <- function(x, ...) {
  out <- cpp_gather(raw_columns(x))
  dimnames(out) <- dimnames(x)
  for (name in c("assign", "contrasts")) attr(out, name) <- attr(x, name)
  out
}

# A list(values, rows) for each store of any design. `rows` is as above.
stores_of <- function(x) {
  if (is_apart(x)) {
    Map(function(values, rows) list(values = values, rows = rows), x$values, x$rows)
  } else {
    list(if (isS4(x)) list(values = x@x, rows = x@i) else list(values = x))
  }
}
