# Makes the bases of R/design-basis.R for the rows of a fit, or from knots alone.

# A basis is made from about this many rows at most, and then replayed for the rest.
most_basis_rows <- 1e4

# `request` is from new_request().
design_with_bases <- function(design, frame, request) {
  columns <- basis_inputs(frame)
  for (name in names(Filter(is.numeric, columns))) {
    values <- columns[[name]]
    if (isTRUE(max(-min(values), max(values)) <= largest_size)) next
    requirement <- paste("The variable", list_names(name), "of a smooth must be finite")
    sizes <- if (is.matrix(values)) rowSums(values) else values
    check_rows(abs(sizes) <= largest_size, sizes, "design", requirement, row.names(frame))
  }
  rows <- basis_rows(columns)
  beside <- function(term) related_columns(design, attr(frame, "terms"), term, rows)
  bases <- make_bases(request, lapply(columns, kept_rows, rows), beside)
  width <- sum(vapply(bases, function(basis) ncol(basis$map), 0))
  what <- paste("The smooths, with", count_of(width, "column"), "in all,")
  check_memory(1.5 * nrow(frame) * width, what, "Use a smaller `k`")
  make_room(nrow(frame) * width)
  settled <- lapply(bases, settled_basis, columns, rows, machine(request$control$threads))
  with_bases(design, request$bases, lapply(settled, `[[`, "basis"), lapply(settled, `[[`, "x"))
}

# Evenly spaced, and with each variable's extremes. One that has few values keeps them all.
basis_rows <- function(columns) {
  count <- NROW(columns[[1]])
  if (count <= most_basis_rows) {
    return(seq_len(count))
  }
  # The golden ratio keeps out of step with any cycle in the rows.
  rows <- floor(count * (seq_len(most_basis_rows) * (sqrt(5) - 1) / 2) %% 1) + 1
  telling <- lapply(columns, function(column) {
    values <- unclass(column)
    few <- is.factor(column) || length(unique(values[rows])) < 1000
    cells <- if (few) which(!duplicated(c(values))) else c(which.min(values), which.max(values))
    (cells - 1) %% count + 1
  })
  sort(unique(c(rows, unlist(telling, use.names = FALSE))))
}

# In these `rows`, the intercept and the columns whose terms have only variables of this `term`.
related_columns <- function(design, terms, term, rows) {
  own <- names(basis_variables(list(term)))
  others <- which(!vapply(attr(terms, "variables"), deparse1, "")[-1] %in% own)
  related <- c(0, which(!(terms_using(terms, others) %||% logical())))
  unname(as.matrix(design$x[rows, which(design$terms$assign %in% related), drop = FALSE]))
}

# Each has its columns `x` in the rows of these `columns`. `beside(term)` gives those of the design
# that its unpenalised part must not repeat.
make_bases <- function(request, columns, beside) {
  knots <- checked_knots(request$knots, names(columns))
  kinds <- vapply(request$bases, basis_kind_of, "", emptyenv())
  bases <- do.call(c, lapply(unique(kinds), function(kind) {
    terms <- request$bases[kinds == kind]
    basis_kinds[[kind]]$make(terms, columns, knots, environment(request$fixed))
  }))
  # An unpenalised part that two of them have is left to the one of fewer variables.
  variables <- lapply(bases, function(basis) c(basis$axes, names(basis$by)))
  done <- logical(length(bases))
  for (j in order(lengths(variables))) {
    sharing <- done & vapply(variables, function(other) any(other %in% variables[[j]]), NA)
    taken <- lapply(bases[sharing], function(other) other$x[, is_unpenalised(other), drop = FALSE])
    ranges <- lapply(columns[bases[[j]]$axes], function(column) {
      if (is.factor(column)) factor(levels(column), levels(column)) else range(column)
    })
    others <- do.call(cbind, c(list(beside(bases[[j]]$term)), taken))
    bases[[j]] <- revise(diagonal_basis(bases[[j]], others), ranges = ranges)
    done[j] <- TRUE
  }
  for (basis in Filter(function(basis) ncol(basis$map) == 0, bases)) {
    abort("design", "The smooth ", list_names(basis$label), " adds nothing to the other terms.")
  }
  bases
}

checked_knots <- function(knots, variables) {
  if (is.null(knots)) {
    return(list())
  }
  check_argument(is.list(knots) && !is.null(names(knots)), knots, "knots", "a named list")
  unknown <- setdiff(names(knots), variables)
  if (length(unknown) > 0) {
    abort("argument", "`knots` names ", list_names(unknown), ", which no smooth has as a variable.")
  }
  lapply(knots, plain_numbers)
}

# For rows that are never all at hand. The bases are those of points that fill the knots' ranges.
bases_from_knots <- function(request) {
  variables <- names(basis_variables(request$bases))
  knots <- checked_knots(request$knots, variables)
  lacking <- setdiff(variables, names(Filter(is.numeric, knots)))
  if (length(lacking) > 0) {
    abort(
      "shards", "A smooth of shards needs numeric variables with stated knots, and there are none ",
      "for ", list_names(lacking), ". Give `knots`, or fit the rows in memory."
    )
  }
  steps <- (length(variables) + 1.5)^(-seq_along(variables) / (length(variables) + 1))
  columns <- Map(function(knots, step) {
    min(knots) + diff(range(knots)) * c(0, 1, (seq_len(1000) * step) %% 1)
  }, knots[variables], steps)
  lapply(make_bases(request, columns, function(term) matrix(0, 1002, 0)), revise, x = NULL)
}

# `known` has such `bases`, and their `basis_terms`.
design_with_known_bases <- function(design, frame, known) {
  columns <- basis_inputs(frame)
  for (name in names(Filter(is.factor, columns))) {
    abort("design", "A smooth with knots needs numbers, but ", list_names(name), " is categorical.")
  }
  with_bases(design, known$basis_terms, known$bases, lapply(known$bases, basis_columns, columns))
}
