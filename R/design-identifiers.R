# Whole numbers that serve as labels, and must match however they are stored.

labelling_calls <- c(
  "factor", "as.factor", "ordered", "as.ordered", "as.character", "interaction", "paste", "paste0",
  "gr", "bym2"
)

# A flag for each use of a variable in a formula, named by the variable: whether it is as a label.
label_uses <- function(term, as_label = FALSE) {
  if (is.name(term)) {
    return(setNames(as_label, as.character(term)))
  }
  if (is_bar(term)) {
    return(c(label_uses(term[[2]]), label_uses(term[[3]], TRUE)))
  }
  operator <- operator_of(term)
  arguments <- if (is.call(term)) unname(as.list(term)[-1])
  # What a formula takes away is not used.
  if (operator == "-") arguments <- arguments[1]
  as_label <- operator %in% labelling_calls || (as_label && operator %in% c(":", "/", "("))
  unlist(lapply(arguments, label_uses, as_label))
}

# Whether doubles would round a column.
is_long_integer <- function(column) {
  inherits(column, "integer64") && any(abs(unwrap_column(column)) >= 2^53, na.rm = TRUE)
}

exact_labels <- function(column) {
  if (!is_long_integer(column)) {
    return(column)
  }
  factor(as.character(column), as.character(sort(unique(column))))
}

# Makes a factor of each such column of `data` that the formula reads as labels.
with_exact_labels <- function(data, formula) {
  long <- if (is.list(data)) names(Filter(is_long_integer, unclass(data)))
  if (length(long) == 0) {
    return(data)
  }
  uses <- label_uses(formula)
  for (name in intersect(long, names(uses))) {
    as_label <- uses[names(uses) == name]
    rounded <- paste0("The integer64 column ", list_names(name), " has more digits than a double")
    if (all(as_label)) {
      data[[name]] <- exact_labels(data[[name]])
    } else if (any(as_label)) {
      abort(
        "design", rounded, ", so it cannot be both a number and a label. Make a second column of ",
        "it with `as.character()`."
      )
    } else {
      warn("design", rounded, ", so it is rounded. If it is a label, use `factor()`.")
    }
  }
  data
}

# R writes the double 100000 as "1e+05", and the integer in full.
match_labels <- function(text, labels) {
  in_full <- function(text) {
    short <- grepl("^-?[1-9]([.][0-9]+)?e[+][0-9]{2}$", text, useBytes = TRUE)
    replace(text, short, sprintf("%.0f", as.double(text[short])))
  }
  found <- match(text, labels)
  open <- which(is.na(found))
  if (length(open) > 0) found[open] <- match(in_full(text[open]), in_full(labels))
  found
}

# For the same reason, whole numbers in `data` take the type that they had in the `training` data.
with_training_types <- function(data, training) {
  for (name in intersect(names(data), names(training))) {
    column <- data[[name]]
    was <- training[[name]]
    plain <- is.numeric(column) && is.numeric(was) && !is.object(column) && !is.object(was)
    if (plain && all(column == round(column) & abs(column) <= .Machine$integer.max, na.rm = TRUE)) {
      storage.mode(data[[name]]) <- typeof(was)
    }
  }
  data
}
