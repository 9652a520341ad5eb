# `y ~ .` over very many columns. Base R's terms() is quadratic in them, so the columns that only
# the dot mentions are set aside as a bundle and coded directly.

smallest_bundle <- 500

# The positions in `data` of the bundle, or NULL if the formula needs none.
find_bundle <- function(formula, data, named = NULL) {
  if (!is.data.frame(data) || length(data) < smallest_bundle || inherits(formula, "terms")) {
    return(NULL)
  }
  if (sum(all.names(formula) == ".") != 1 || !adds_dot(formula[[3]])) {
    return(NULL)
  }
  in_bases <- all.vars(as.expression(attr(formula, "basis_variables")))
  bundle <- which(!names(data) %in% c(all.vars(formula), named, in_bases))
  # One column stays for the dot to stand for. It is the first factor, if there is any, because a
  # model with no intercept codes that one differently.
  numeric <- vapply(.subset(data, bundle), function(column) is.numeric(plain_numbers(column)), NA)
  if (length(bundle) >= smallest_bundle) bundle[-which.min(numeric)]
}

adds_dot <- function(term) {
  if (!is.call(term)) {
    return(identical(term, quote(.)))
  }
  parts <- as.list(term)[-1]
  if (identical(term[[1]], quote(`-`))) {
    return(length(parts) == 2 && adds_dot(parts[[1]]))
  }
  additive <- identical(term[[1]], quote(`+`)) || identical(term[[1]], quote(`(`))
  additive && any(vapply(parts, adds_dot, NA))
}

# Names as terms() labels them.
term_labels <- function(names) {
  odd <- which(make.names(names) != names & nzchar(names))
  names[odd] <- vapply(names[odd], function(name) deparse(as.name(name), backtick = TRUE), "")
  names
}

bundle_columns <- function(evaluated) {
  columns <- .subset(evaluated$data, evaluated$bundle)
  if (identical(evaluated$rows, seq_len(evaluated$total))) {
    return(columns)
  }
  lapply(columns, take_rows, evaluated$rows)
}

part_of_survey <- function(survey, names) {
  lapply(survey, function(part) part[names(part) %in% names])
}

add_bundle <- function(design, evaluated, survey) {
  columns <- bundle_columns(evaluated)
  survey <- part_of_survey(survey, names(columns))
  columns <- conform_columns(columns, survey)
  contrasts <- lapply(columns[names(survey$levels)], contrast_matrix)
  labels <- term_labels(names(columns))
  coded <- encode_columns(columns, contrasts, labels, length(evaluated$rows))

  terms <- design$terms
  assign <- c(terms$assign, length(terms$labels) + coded$assign)
  labels <- c(terms$labels, labels)
  order <- c(terms$order, rep(1L, length(columns)))
  # Plain variables come in the order of the data, then the other terms as they were.
  place <- match(labels, term_labels(names(evaluated$data)))
  arrangement <- order(c(0, place)[assign + 1])
  design$x <- join_bundle(design$x, coded$x, arrangement)
  design$terms <- list(
    labels = labels, order = order, assign = assign[arrangement],
    categorical = c(terms$categorical, is_categorical(survey$kinds[names(columns)]))
  )
  design$blueprint$bundle <- list(survey = survey, contrasts = contrasts, arrangement = arrangement)
  design
}

join_bundle <- function(x, bundled, arrangement) {
  bind_columns(x, bundled)[, arrangement, drop = FALSE]
}
