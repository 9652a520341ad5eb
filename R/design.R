# The one path from any predictors to a checked design.
#
# A design has
#   x          a double matrix, a dgCMatrix or the columns of R/design-columns.R; the caller's own
#              numbers where possible
#   add_ones   whether a column of ones, not stored, comes first
#   intercept  the position of the intercept among the coefficients, or 0
#   terms      NULL, or list(labels, order, assign) as for a formula, and `categorical`: whether
#              each term has a factor, logical or text variable
#   blueprint  what R/design-replay.R needs to build the same columns from new data
#   mean, sd, step   of each coefficient's column: see column_spreads()
# Until complete_design() has seen the rows, it may only know that it `wants_intercept`.

new_design <- function(x, blueprint = new_blueprint("matrix"), intercept = NULL, terms = NULL,
                       wants_intercept = FALSE) {
  list(
    x = x, add_ones = FALSE, intercept = intercept, wants_intercept = wants_intercept, names = NULL,
    terms = terms, blueprint = blueprint, mean = NULL, sd = NULL, step = NULL
  )
}

# The part that a fit keeps. Its terms say nothing new where each has one column.
kept_design <- function(design) {
  terms <- if (anyDuplicated(design$terms$assign)) design$terms
  revise(design, names = NULL, terms = terms, mean = NULL, sd = NULL, step = NULL)
}

design_from_matrix <- function(x, intercept) {
  check_argument(
    is.null(intercept) || isTRUE(intercept) || isFALSE(intercept), intercept, "intercept",
    "NULL, TRUE or FALSE"
  )
  wanted <- !isFALSE(intercept)
  if (is.data.frame(x)) {
    return(design_from_frame(x, wanted))
  }
  x <- as_design_matrix(x, "X")
  new_design(x, wants_intercept = wanted)
}

design_from_frame <- function(data, wanted) {
  data <- as_plain_frame(unshared(data))
  survey <- survey_columns(data)
  check_labels(data, survey)
  columns <- conform_columns(unclass(data), survey)
  contrasts <- lapply(columns[names(survey$levels)], contrast_matrix)
  if (!wanted && length(contrasts) > 0) {
    # With no intercept, the first factor keeps all its levels, as in a formula.
    contrasts[[1]] <- diag(length(survey$levels[[1]]))
    colnames(contrasts[[1]]) <- survey$levels[[1]]
  }
  coded <- encode_columns(columns, contrasts, names(columns), nrow(data))
  if (.row_names_info(data) > 0) rownames(coded$x) <- row.names(data)
  new_design(
    coded$x, new_blueprint("frame", survey, contrasts, matrix_names(data)),
    wants_intercept = wanted,
    terms = list(
      labels = names(columns), order = rep(1L, length(columns)), assign = coded$assign,
      categorical = is_categorical(survey$kinds)
    )
  )
}

as_design_matrix <- function(x, name) {
  if (isS4(x) && requireNamespace("Matrix", quietly = TRUE) && methods::is(x, "Matrix")) {
    if (methods::is(x, "sparseMatrix")) {
      return(as_sparse(x, name))
    }
    x <- as.matrix(x)
  }
  if (is.object(x) && is.atomic(x)) {
    shape <- attributes(x)[c("dim", "dimnames")]
    x <- plain_numbers(x)
    if (!is.factor(x)) attributes(x) <- list(dim = shape$dim, dimnames = shape$dimnames)
  }
  check_argument(
    (is.numeric(x) || is.logical(x)) && length(dim(x)) <= 2, x, name,
    "a numeric or logical matrix, a data frame or a sparse Matrix", "design"
  )
  if (!is.matrix(x)) x <- matrix(x, dimnames = list(names(x), NULL))
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

as_sparse <- function(x, name) {
  with_context(methods::validObject(x), "design", "`", name, "` is not a valid sparse matrix")
  if (inherits(x, "dgCMatrix")) {
    return(x)
  }
  methods::as(methods::as(methods::as(x, "CsparseMatrix"), "generalMatrix"), "dMatrix")
}

refuse_not_finite <- function(x, columns) {
  names <- repair_names(colnames(x), ncol(x))[columns]
  bad <- lapply(utils::head(columns, 100), function(j) which(!is.finite(x[, j])))
  rows <- sort(unique(unlist(bad)))
  if (length(rows) == 0) refuse_column_size(names)
  abort(
    "design", "The predictors must be finite, but have NA, NaN or Inf in ",
    list_rows(rows, rownames(x)), " of ", if (length(names) == 1) "column " else "columns ",
    list_names(names), ". Remove or impute these values."
  )
}

refuse_column_size <- function(names) {
  abort(
    "design", "The size of a predictor must be between 1e-100 and 1e100, but that of ",
    list_names(names), " is not. Change its units."
  )
}

# Finds or adds the intercept, names the coefficients, and gives each its mean and its
# column_spreads(). It may have no columns if it is not `alone` in its model.
complete_design <- function(design, summary, alone = TRUE) {
  if (summary$rows == 0) {
    abort("design", "There are no rows to fit, or none with a positive weight.")
  }
  mean <- summary$columns$mean
  given <- design$names %||% colnames(design$x)
  intercept <- design$intercept %||% find_ones(design, summary$columns)
  add_ones <- intercept == 0 && isTRUE(design$wants_intercept)
  if (alone && length(mean) + add_ones == 0) {
    abort("design", "The model has no coefficients.")
  }

  names <- repair_names(given, length(mean))
  spreads <- column_spreads(summary)
  size <- abs(mean) + spreads$sd
  if (max(size, 1) > largest_size || min(size, 1) < 1 / largest_size) {
    extreme <- size > largest_size | (size > 0 & size < 1 / largest_size)
    if (any(extreme)) refuse_column_size(names[extreme])
  }
  blueprint <- revise(design$blueprint, columns = names, named = !is.null(given))
  if (add_ones) {
    intercept <- 1L
    names <- c("(Intercept)", replace(names, names == "(Intercept)", "(Intercept).1"))
    if (!is.null(design$terms)) design$terms$assign <- c(0L, design$terms$assign)
  } else if (intercept > 0 && !isTRUE(nzchar(given[intercept], keepNA = TRUE))) {
    names[intercept] <- "(Intercept)"
  }
  revise(
    design,
    add_ones = add_ones, intercept = intercept, names = names, blueprint = blueprint,
    mean = c(if (add_ones) 1, mean), sd = c(if (add_ones) 0, spreads$sd),
    step = c(if (add_ones) NA, spreads$step)
  )
}

find_ones <- function(design, moments) {
  if (design$wants_intercept) {
    for (j in which(moments$mean == 1 & moments$squares == 0)) {
      if (all(design$x[, j] == 1)) {
        return(j)
      }
    }
  }
  0L
}

finite_moments <- function(x, weights, on) {
  columns <- cpp_column_moments(list(x = x, add_ones = FALSE), weights, on)
  if (!is.finite(sum(columns$squares, columns$mean))) {
    refuse_not_finite(x, which(!is.finite(columns$squares + columns$mean)))
  }
  columns
}

# A term stands for its columns where it has several and all are meant, and a basis for any of its.
name_coefficients <- function(positions, design) {
  for (basis in design$blueprint$bases) design$names[basis$positions] <- basis$label
  positions <- sort(positions)
  positions <- positions[!duplicated(design$names[positions])]
  terms <- design$terms
  if (is.null(terms)) {
    return(list_names(design$names[positions]))
  }
  term <- terms$assign[positions] + 1
  size <- tabulate(terms$assign + 1)[term]
  whole <- size > 1 & tabulate(term)[term] == size
  shown <- which(!whole | !duplicated(term))
  names <- ifelse(whole, c("", terms$labels)[term], design$names[positions])[shown]
  list_some(paste0(
    encodeString(names, quote = "\""),
    ifelse(whole[shown], paste0(" (", size[shown], " columns)"), "")
  ))
}
