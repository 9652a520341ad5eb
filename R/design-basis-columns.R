# The columns of a basis of R/design-basis.R, in any rows.
#
# For very many rows, a basis of one variable keeps a `table`, list(grid, values), and within that
# is linear between its points.

# A row that has a missing or an infinite value gets it in every column.
basis_columns <- function(basis, columns, on = machine(1)) {
  columns <- columns[c(basis$axes, names(basis$by))]
  if (is.null(basis$table)) {
    return(exact_columns(basis, columns))
  }
  values <- as.double(columns[[1]])
  grid <- basis$table$grid
  x <- cpp_interpolate(grid, basis$table$values, values, on)
  for (name in names(basis$by)) {
    by <- columns[[name]]
    x <- x * if (is.factor(by)) by == as.character(basis$by[[name]]) else by
  }
  if (!isTRUE(min(values, Inf) >= grid[1] && max(values, -Inf) <= max(grid))) {
    beyond <- which(is.na(values) | values < grid[1] | values > max(grid))
    x[beyond, ] <- exact_columns(basis, lapply(columns, `[`, beyond))
  }
  x
}

exact_columns <- function(basis, columns) {
  sizes <- Reduce(`+`, lapply(columns, function(column) {
    if (is.matrix(column)) rowSums(abs(column)) else abs(as.double(column))
  }))
  x <- matrix(NA_real_, length(sizes), ncol(basis$map))
  x[is.infinite(sizes), ] <- Inf
  known <- which(is.finite(sizes))
  # In pieces that fit the cache.
  size <- ceiling(1e5 / nrow(basis$map)) + 1000
  for (first in seq(1, by = size, length.out = ceiling(length(known) / size))) {
    rows <- known[first:min(first + size - 1, length(known))]
    own <- basis_kinds[[basis$kind]]$columns(basis$own, lapply(columns, take_rows, rows))
    x[rows, ] <- less_centre(multiply(own, basis$map, on = machine(1)), basis$shift %||% 0)
  }
  x
}

# Returns list(basis, x): the basis as it is kept, and its columns in the rows of a fit. It was made
# from those `rows`.
settled_basis <- function(basis, columns, rows, on) {
  made <- basis$x
  basis <- revise(basis, x = NULL)
  values <- columns[[basis$axes[1]]]
  if (length(rows) < NROW(values) && length(basis$axes) == 1 && is.vector(values, "numeric")) {
    basis <- with_table(basis, as.double(values), rows)
    return(list(basis = basis, x = basis_columns(basis, columns, on)))
  }
  x <- if (length(rows) < NROW(values)) basis_columns(basis, columns) else made
  shift <- if (basis$centred) colMeans(x)
  for (j in seq_along(shift)) x[, j] <- x[, j] - shift[j]
  list(basis = revise(basis, shift = shift), x = x)
}

# Half of the grid is even, and half follows the values in these `rows`, which have the extremes.
with_table <- function(basis, values, rows) {
  size <- max(2000, 40 * nrow(basis$map))
  seen <- sort(unique(values[rows]))
  chosen <- seen[round(seq(1, length(seen), length.out = size))]
  grid <- sort(unique(c(chosen, seq(seen[1], max(seen), length.out = size))))
  at <- c(setNames(list(grid), basis$axes), lapply(basis$by, rep, length(grid)))
  table <- exact_columns(basis, at)
  shares <- if (basis$centred) cpp_interpolation_weights(grid, values) / length(values)
  shift <- if (basis$centred) colSums(shares * table)
  revise(basis, shift = shift, table = list(grid = grid, values = less_centre(table, shift %||% 0)))
}
