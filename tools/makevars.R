# Lists the objects in src/Makevars, and the headers that each includes. CRAN asks for portable
# make, which cannot find these by itself. With --check, fails if the lists are out of date.
marker <- "# What follows is written by `make document`."

# A variable for each header names it and, through theirs, all that it includes.
variables <- function(headers) sprintf("$(%s)", gsub("\\W", "_", headers))

included_by <- function(file) {
  lines <- grep("^#include \"", readLines(file.path("src", file)), value = TRUE)
  variables(sub("^#include \"(.*)\".*", "\\1", lines))
}

wrapped <- function(words) {
  paste(strwrap(paste(words, collapse = " "), 98, exdent = 2), collapse = " \\\n")
}

files <- function(pattern) sort(list.files("src", pattern, recursive = TRUE), method = "radix")
headers <- files("[.]h$")
sources <- files("[.]cpp$")
objects <- sub("cpp$", "o", sources)

found <- readLines("src/Makevars")
wanted <- c(
  found[seq_len(match(marker, found))], wrapped(c("OBJECTS =", objects)), "",
  mapply(
    function(name, header) wrapped(c(name, "=", header, included_by(header))),
    gsub("\\W", "_", headers), headers
  ), "",
  mapply(function(rule, file) wrapped(c(rule, included_by(file))), paste0(objects, ":"), sources)
)
if (!"--check" %in% commandArgs(TRUE)) {
  writeLines(wanted, "src/Makevars")
} else if (paste(wanted, collapse = "\n") != paste(found, collapse = "\n")) {
  stop("src/Makevars is out of date. Run `make document`.", call. = FALSE)
}
