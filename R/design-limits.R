# Predictors that would make too many columns. They are refused before they are coded.

# `levels` has those of each categorical predictor, in so many `rows`. R's contrasts are a square
# matrix of a factor's levels, and an exact fit of a level for each row takes seven such.
check_level_counts <- function(levels, rows) {
  counts <- lengths(levels)
  for (name in names(counts)[counts > 100]) {
    count <- as.double(counts[[name]])
    what <- paste0("The predictor ", list_names(name), ", with ", big(count), " levels")
    if (count > 0.9 * rows) {
      check_memory(
        7 * count^2, paste0(what, " in ", count_of(rows, "row"), ","),
        "It seems to be an identifier. Leave it out, as `y ~ . - id` does"
      )
    }
    check_memory(
      3 * count^2, paste0(what, ","),
      "Make it a random term, as in `(1 | g)`, or give its dummies as a sparse matrix"
    )
  }
}

# `widths` are about the numbers of columns of the terms that have these `labels`.
check_term_widths <- function(widths, labels) {
  widest <- which.max(widths)
  check_memory(
    200 * sum(widths),
    paste0("The term ", list_names(labels[widest]), ", of about ", big(max(widths)), " columns,"),
    "Use fewer levels, or make it a random term, as in `(1 | a:b)`"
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
