# lintr on all R code that is not generated.

library(epreg)

# Tests and scripts share functions through files that they source.
shared <- attach(NULL, name = "sourced")
sourced <- c(
  Sys.glob("tests/testthat/helper-*.R"), Sys.glob("tools/fuzz-*.R"),
  file.path("inst/bench", c("measure.R", "cases.R", "routes.R", "shards.R")),
  file.path("inst/studies", c("designs.R", "baseline.R", "report.R", "mixed-models.R"))
)
for (file in sourced) sys.source(file, shared)

folders <- c("R", "tests", "inst", "tools", "data-raw", "vignettes")
files <- dir(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
generated <- c("R/RcppExports.R", file.path("vignettes", dir("inst/studies/vignettes")))
lints <- unlist(lapply(setdiff(files, generated), lintr::lint), recursive = FALSE)
for (lint in lints) cat(lint$filename, ":", lint$line_number, ": ", lint$message, "\n", sep = "")
quit(status = length(lints) > 0)
