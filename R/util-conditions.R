# Classed conditions, and the checks of single arguments.

abort <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(paste0("epreg_", kind, "_error"), "epreg_error")))
}

warn <- function(kind, ...) {
  class <- c(paste0("epreg_", kind, "_warning"), "epreg_warning")
  warning(warningCondition(paste0(...), class = class))
}

inform <- function(kind, ...) {
  class <- c(paste0("epreg_", kind, "_message"), "epreg_message", "message", "condition")
  message(structure(list(message = paste0(..., "\n")), class = class))
}

# Gives the errors of other code a class and a context.
with_context <- function(expr, kind, ...) {
  withCallingHandlers(expr, error = function(error) {
    if (!inherits(error, "epreg_error")) abort(kind, ..., ": ", conditionMessage(error))
  })
}

`%||%` <- function(x, y) if (is.null(x)) y else x

largest_size <- 1e100

list_some <- function(values, most = 5) {
  shown <- paste(values[seq_len(min(length(values), most))], collapse = ", ")
  if (length(values) > most) paste0(shown, " and ", big(length(values) - most), " more") else shown
}

list_names <- function(names, most = 5) list_some(encodeString(names, quote = "\""), most)

big <- function(count) {
  digits <- sprintf("%.0f", count)
  if (all(nchar(digits) <= 3)) digits else gsub("(?<=\\d)(?=(\\d{3})+$)", ",", digits, perl = TRUE)
}

count_of <- function(count, noun) paste0(big(count), " ", noun, if (count != 1) "s")

# "rows 2, 7", by name where the rows have names.
list_rows <- function(positions, names = NULL) {
  label <- if (length(positions) == 1) "row " else "rows "
  paste0(label, list_some(if (is.null(names)) positions else names[positions]))
}

# Stops, naming values and rows, unless every `ok` is TRUE.
check_rows <- function(ok, values, kind, requirement, row_names = NULL, advice = NULL) {
  if (isTRUE(all(ok))) {
    return(invisible())
  }
  bad <- which(is.na(ok) | !ok)
  abort(
    kind, requirement, ", but has ", list_some(unique(values[bad])), " in ",
    list_rows(bad, row_names), ".", if (!is.null(advice)) " ", advice
  )
}

describe <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.atomic(value) && !is.object(value) && length(value) %in% 1:5) {
    list_some(if (is.character(value)) encodeString(value, quote = "\"") else value)
  } else {
    paste0("an object of class \"", class(value)[1], "\" and length ", length(value))
  }
}

check_argument <- function(ok, value, name, requirement, kind = "argument") {
  if (!isTRUE(ok)) abort(kind, "`", name, "` must be ", requirement, ", not ", describe(value), ".")
}

is_number <- function(value) is.numeric(value) && length(value) == 1 && is.finite(value)

is_positive <- function(values) {
  is.numeric(values) && length(values) > 0 &&
    isTRUE(all(values >= 1 / largest_size & values <= largest_size))
}

check_flag <- function(value, name) {
  check_argument(isTRUE(value) || isFALSE(value), value, name, "TRUE or FALSE")
}

check_count <- function(value, name) {
  ok <- is_number(value) && value >= 1 && value == round(value) && value <= .Machine$integer.max
  check_argument(ok, value, name, "a positive whole number")
}

check_level <- function(value, name = "level") {
  check_argument(is_number(value) && value > 0 && value < 1, value, name, "between 0 and 1")
}

choose_one <- function(value, choices, name) {
  if (identical(value, choices)) {
    return(choices[1])
  }
  found <- if (is.character(value) && length(value) == 1) pmatch(value, choices) else NA
  check_argument(!is.na(found), value, name, paste("one of", list_names(choices, Inf)))
  choices[found]
}

check_installed <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("package", "Install the package ", package, " to ", purpose, ".")
  }
}

refuse_precision <- function(cause) {
  abort(
    "precision", "The fit ran out of precision: ", cause, ". Use a narrower prior, rescale the ",
    "predictors, or merge identical rows with weights."
  )
}
