# `(x | gr(id, cov = A))` and `gr(id, precision = Q)`: see R/block-random-kinds.R and
# src/structures/known.cpp. Every row of the matrix is a level, whether or not the data have it.

term_kinds$known <- new_term_kind(
  takes = function(written) {
    is_bar(written) && operator_of(written[[3]]) == "gr" &&
      (any(names(written[[3]]) %in% c("cov", "precision")) || length(written[[3]]) > 2)
  },
  read = function(written) {
    given <- matched_arguments(written[[3]], function(id, ..., cov, precision) NULL)
    if (!paste(names(given), collapse = " ") %in% c("id cov", "id precision")) {
      refuse_bar(written, "must have `gr(id, cov = A)` or `gr(id, precision = Q)`")
    }
    written[[3]] <- given$id
    list(bars = split_bar(written), options = given[-1])
  },
  head = "gr", title = "known matrix",
  code = function(variables, group, given) {
    what <- paste0("`", names(given), "` of ", list_names(group))
    matrix <- named_square(given[[1]], what)
    entries <- if (names(given) == "cov") inverse_entries(matrix, what) else lower_entries(matrix)
    structure <- known_structure(entries, nrow(matrix))
    var <- cpp_structure_variances(structure, nrow(matrix), machine(1))
    own <- entries$row == entries$column
    if (is.null(var) || max(var[entries$row[own]] * entries$value[own]) > most_inflation) {
      refuse_indefinite(what)
    }
    structure$sd <- exp(mean(log(var)) / 2)
    c(named_levels(variables, rownames(matrix), what), list(structure = structure))
  },
  place = function(term, columns, choice) place_among_names(term, columns, choice)
)

# Beyond this ratio of a level's variance to that given the others, a matrix is singular to
# rounding.
most_inflation <- 1e11

refuse_indefinite <- function(what) {
  abort(
    "design", what, " is not positive definite, or is singular to rounding. Merge levels that are ",
    "identical, or add a little to its diagonal."
  )
}

matched_arguments <- function(written, definition) {
  as.list(with_context(
    match.call(definition, written), "formula", "Could not read ", list_names(deparse1(written))
  ))[-1]
}

# The `entries` are from lower_entries(). It is for the first `covered` effects of a level.
known_structure <- function(entries, count, set = NULL, covered = .Machine$integer.max) {
  neighbours <- min(sum(entries$row != entries$column), count)
  c(entries, list(kind = "known", set = set, covered = covered, neighbours = neighbours, sd = 1))
}

# A symmetric matrix, dense or a dgCMatrix, whose columns are in the order of its row names.
named_square <- function(matrix, what, if_asymmetric = NULL) {
  refuse <- function(...) abort("design", what, " ", ..., ".")
  if (is.data.frame(matrix)) matrix <- as.matrix(matrix)
  if (!isS4(matrix) && !(is.matrix(matrix) && (is.numeric(matrix) || is.logical(matrix)))) {
    refuse("must be a matrix of numbers, not ", describe(matrix))
  }
  matrix <- as_design_matrix(matrix, what)
  shape <- dim(matrix)
  if (shape[1] != shape[2]) refuse("must be square, not ", shape[1], " by ", shape[2])
  names <- rownames(matrix) %||% colnames(matrix)
  if (is.null(names)) refuse("needs row names, since they match its rows to the levels")
  odd <- is.na(names) | duplicated(names)
  if (any(odd)) refuse("has a missing or repeated row name: ", list_names(names[odd]))
  # read.csv() makes the names of the columns syntactic.
  columns <- colnames(matrix) %||% names
  order <- match(names, columns)
  if (anyNA(order)) order <- match(make.names(names, unique = TRUE), columns)
  if (anyNA(order)) refuse("has no column for its row ", list_names(names[is.na(order)]))
  if (is.unsorted(order)) matrix <- matrix[, order, drop = FALSE]
  dimnames(matrix) <- list(names, NULL)
  size <- max(abs(range(matrix)))
  if (!isTRUE(size <= largest_size)) refuse("has a value that is missing or infinite")
  uneven <- lower_entries(abs(matrix - if (isS4(matrix)) Matrix::t(matrix) else t(matrix)))
  if (any(uneven$value > 1e-8 * size)) {
    worst <- cbind(uneven$row, uneven$column)[which.max(uneven$value), ]
    refuse("is not symmetric, as for ", list_names(names[worst]), if_asymmetric)
  }
  matrix
}

# Returns list(row, column, value) of those in the lower triangle that are not zero.
lower_entries <- function(matrix) {
  if (isS4(matrix)) {
    all <- list(row = matrix@i + 1L, column = rep(seq_len(ncol(matrix)), diff(matrix@p)))
    return(lapply(c(all, list(value = matrix@x)), `[`, all$row >= all$column & matrix@x != 0))
  }
  cells <- unname(which(matrix != 0 & lower.tri(matrix, diag = TRUE), arr.ind = TRUE))
  list(row = cells[, 1], column = cells[, 2], value = matrix[cells])
}

# The inverse of a pedigree's covariance is sparse, but for rounding.
inverse_entries <- function(matrix, what) {
  if (isS4(matrix)) {
    inverse <- tryCatch(Matrix::solve(matrix, sparse = TRUE), error = function(error) NULL)
    if (is.null(inverse)) refuse_indefinite(what)
    inverse <- as_design_matrix(inverse, what)
  } else {
    check_memory(6 * length(matrix), paste("Inverting", what), "Give a sparse `precision`")
    on <- machine()
    root <- cpp_cholesky(matrix, on)$inverse
    if (is.null(root)) refuse_indefinite(what)
    inverse <- multiply(root, root, t_left = TRUE, on = on)
  }
  entries <- lower_entries(inverse)
  own <- numeric(nrow(matrix))
  own[entries$row[entries$row == entries$column]] <- entries$value[entries$row == entries$column]
  if (!isTRUE(all(own > 0))) refuse_indefinite(what)
  lapply(entries, `[`, abs(entries$value) > 1e-12 * sqrt(own[entries$row] * own[entries$column]))
}

# As code_levels(), for levels that have these `names`.
named_levels <- function(variables, names, what) {
  if (length(variables) > 1) {
    abort("formula", what, " needs one grouping variable, not ", list_names(names(variables)), ".")
  }
  grouping <- list(values = setNames(list(names), names(variables)), keys = list(seq_along(names)))
  level <- match_names(variables[[1]], names, what, "design")
  if (anyNA(level)) refuse_missing_levels(names(variables))
  list(grouping = grouping, level = level, count = length(names))
}

match_names <- function(column, names, what, kind) {
  level <- match_values(column, names)
  lacking <- unique(as.character(column[is.na(level) & !is.na(column)]))
  if (length(lacking) > 0) {
    abort(kind, what, " lacks the level ", list_names(lacking), ". It has ", list_names(names), ".")
  }
  level
}

place_among_names <- function(term, columns, choice) {
  what <- paste("The matrix or graph of", list_names(term$group))
  level <- match_names(columns[[1]], term$grouping$values[[1]], what, "newdata")
  revise(term, level = level * !choice$redrawn, fresh = if (choice$redrawn) level)
}
