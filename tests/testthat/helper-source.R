# The package's R code, read as code. It is at hand in a checkout, and not under R CMD check.

source_files <- function() {
  files <- dir(testthat::test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
  testthat::skip_if(length(files) == 0, "the source is not here")
  setNames(files, basename(files))
}

# The expressions of each file.
source_code <- function() lapply(source_files(), parse, keep.source = FALSE)

is_call_to <- function(expr, names) {
  is.call(expr) && is.name(expr[[1]]) && as.character(expr[[1]]) %in% names
}

# Each name that a file defines, named by the file.
definitions <- function(code) {
  names <- lapply(code, function(file) {
    targets <- lapply(Filter(function(expr) is_call_to(expr, "<-"), file), `[[`, 2)
    vapply(Filter(is.name, targets), as.character, "")
  })
  setNames(unlist(names, use.names = FALSE), rep(names(code), lengths(names)))
}

# A row for each of the package's names that a file uses, with the file that defines it.
references <- function(code) {
  defined <- definitions(code)
  used <- lapply(code, function(file) {
    intersect(defined, unlist(lapply(file, function(expr) {
      value <- if (is_call_to(expr, "<-")) expr[[3]] else expr
      codetools::findGlobals(as.function(list(value)))
    })))
  })
  name <- unlist(used, use.names = FALSE)
  to <- names(defined)[match(name, defined)]
  data.frame(from = rep(names(code), lengths(used)), name, to)
}

# The number of files in the largest set of which each reaches every other.
largest_cycle <- function(from, to) {
  files <- union(from, to)
  reach <- table(factor(from, files), factor(to, files)) > 0
  for (doubling in seq_len(ceiling(log2(length(files))))) reach <- reach | reach %*% reach > 0
  max(rowSums(reach & t(reach)))
}

# The files that have a line of code with this pattern.
files_matching <- function(pattern) {
  matches <- function(file) any(grepl(pattern, sub("^ *#.*", "", readLines(file)), perl = TRUE))
  names(Filter(matches, source_files()))
}

# Every call in an expression, itself included.
calls_in <- function(expr) {
  if (is.call(expr) || is.expression(expr)) {
    c(if (is.call(expr)) list(expr), unlist(lapply(as.list(expr), calls_in), recursive = FALSE))
  }
}
