# A model frame as a model matrix or, if it is large, as the columns of R/design-columns.R.

code_frame <- function(frame, contrasts) {
  terms <- attr(frame, "terms")
  plain <- if (is.null(contrasts)) plain_columns(frame, terms)
  if (!is.null(plain)) {
    return(bind_plain(plain, frame, terms))
  }
  # model.matrix() would want contrasts for the unused variables too.
  unused <- names(frame)[unused_positions(terms)]
  if (length(unused) > 0) frame <- replace(frame, unused, list(numeric(nrow(frame))))
  widths <- widths_of_terms(terms, frame)
  check_term_widths(widths, attr(terms, "term.labels"), nrow(frame))
  with_context(
    model_columns(terms, frame, contrasts[!names(contrasts) %in% unused], widths),
    "formula", "Could not code the formula"
  )
}

model_columns <- function(terms, frame, contrasts, widths = widths_of_terms(terms, frame)) {
  x <- if (keeps_apart(nrow(frame), sum(widths))) code_terms(terms, frame, contrasts)
  x %||% model.matrix.default(terms, frame, contrasts)
}

# The terms' columns if each term is one bare numeric vector, and so needs no coding; else NULL.
plain_columns <- function(frame, terms) {
  factors <- attr(terms, "factors")
  if (length(factors) == 0 || any(attr(terms, "order") > 1)) {
    return(NULL)
  }
  positions <- row(factors)[factors > 0]
  columns <- .subset(frame, positions)
  bare <- vapply(columns, is.vector, NA, "numeric")
  if (all(bare) && !any(positions == attr(terms, "response"))) columns
}

# What model.matrix() gives, without the time it takes to deparse every variable.
bind_plain <- function(columns, frame, terms) {
  rows <- attr(frame, "row.names")
  intercept <- attr(terms, "intercept") == 1
  count <- length(rows)
  columns <- c(if (intercept) list(rep(1, count)), columns)
  x <- bind_stores(columns, count, length(columns))
  dimnames(x) <- list(rows, c(if (intercept) "(Intercept)", attr(terms, "term.labels")))
  attr(x, "assign") <- seq_along(columns) - intercept
  x
}
