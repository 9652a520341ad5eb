# Predictors that would make too many columns. They are refused before they are coded.

# `levels` has those of each categorical predictor, in so many `rows`. R's contrasts are a square
# matrix of a factor's levels, and an exact fit of a level for each row takes seven such.
check_level_counts <- function(levels, rows) {
  counts <- lengths(levels)
  for (name in names(counts)[counts > 100]) {
    count <- as.double(counts[[name]])
    what <- paste0("The predictor ", list_names(name), ", with ", big(count), " levels")
    if (count >= 1000 && count > 0.9 * rows) {
      in_rows <- paste0(what, " in ", count_of(rows, "row"), ",")
      way_out <- "Leave it out, as `y ~ . - id` does"
      check_memory(7 * count^2, in_rows, paste("It seems to be an identifier.", way_out))
      warn("design", in_rows, " seems to be an identifier. ", way_out, ".")
    }
    check_memory(
      3 * count^2, paste0(what, ","),
      "Make it a random term, as in `(1 | g)`, or give its dummies as a sparse matrix"
    )
  }
}

# `widths` are about the numbers of columns of the terms that have these `labels`. Their names take
# memory, and so does a fit, unless the `rows` are few enough for the dual algorithm.
check_term_widths <- function(widths, labels, rows) {
  widest <- which.max(widths)
  check_memory(
    max(200 * sum(widths), min(500 * sum(widths), 7 * rows^2)),
    paste0("The term ", list_names(labels[widest]), ", of about ", big(max(widths)), " columns,"),
    "Use fewer levels, or random terms such as `(1 | a) + (1 | b)`"
  )
}

# Each of the `levels` of a random term has a covariance matrix of its effects.
check_random_width <- function(bar, width, levels, rows) {
  check_memory(
    2 * as.double(width) * (levels * as.double(width) + 2 * rows),
    paste0("The term (", deparse1(bar), "), with ", count_of(width, "effect"), " for each level,"),
    "For two crossed factors, write `(1 | a) + (1 | b)`. Otherwise use fewer slopes"
  )
}

# A sentence that names the term that makes most of a design's columns, if one does.
widest_term <- function(design) {
  widths <- tabulate(design$terms$assign %||% 0)
  if (max(widths) > max(length(design$names) / 2, 1)) {
    label <- design$terms$labels[which.max(widths)]
    paste0("The term ", list_names(label), " makes ", big(max(widths)), " of the columns. ")
  }
}
