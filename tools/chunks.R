# Runs the code that the README and each vignette print, and nothing else, in a new R for each page.
# Run from the package's root by `make chunks`.

printed_code <- function(page) {
  lines <- readLines(page)
  fences <- matrix(grep("^```", lines), 2)
  heads <- lines[fences[1, ]]
  shown <- grepl("^``` ?[{]?r\\b", heads) & !grepl("(include|echo) = FALSE", heads)
  chunks <- lapply(which(shown), function(k) lines[(fences[1, k] + 1):(fences[2, k] - 1)])
  # Installing is left to `make install`.
  unlist(Filter(function(chunk) !any(grepl("install.packages", chunk, fixed = TRUE)), chunks))
}

failed <- FALSE
for (page in c("README.md", Sys.glob("vignettes/*.Rmd"))) {
  script <- tempfile(fileext = ".R")
  code <- printed_code(page)
  writeLines(c("options(warn = 2); pdf(NULL)", code), script)
  output <- suppressWarnings(system2("Rscript", script, stdout = TRUE, stderr = TRUE))
  broken <- length(code) == 0 || !is.null(attr(output, "status"))
  cat(page, ": ", length(code), " lines, ", if (broken) "FAILED" else "ok", "\n", sep = "")
  if (broken) writeLines(utils::tail(output, 20))
  failed <- failed || broken
}
quit(status = failed)
