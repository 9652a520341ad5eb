# The benchmark. Run from the package's root by `make bench`, or `make bench CASES="pima tall"`.
# A run of every case rewrites the table in docs/benchmarks.md.
library(epreg)
for (file in c(
  "studies/designs", "studies/baseline", "studies/report", "studies/mixed-models", "bench/measure",
  "bench/cases", "bench/routes", "bench/shards", "bench/mixed", "bench/families",
  "bench/textbook", "bench/hyperparameters"
)) {
  source(file.path("inst", paste0(file, ".R")))
}

cases <- c(
  cases, route_cases, shard_cases, mixed_cases, family_cases, textbook_cases, hyperparameter_cases
)
chosen <- commandArgs(TRUE)
if (identical(chosen[1], "--one")) {
  set.seed(1)
  saveRDS(cases[[chosen[2]]](), chosen[3])
  quit()
}
stopifnot(chosen %in% names(cases))
rows <- lapply(if (length(chosen) > 0) chosen else names(cases), function(name) {
  file <- tempfile()
  if (system2("Rscript", c("inst/bench/run.R", "--one", name, file)) != 0) {
    return(result(name, "could not run", NA_real_, "", NA_real_))
  }
  message(paste(markdown_table(readRDS(file))[-(1:2)], collapse = "\n"))
  readRDS(file)
})
table <- do.call(rbind, rows)
report <- function(columns) {
  c(paste0("Machine: ", describe_machine(), "."), "", markdown_table(table[columns]))
}
if (length(chosen) > 0) {
  writeLines(report(names(table)))
} else {
  write_section("docs/benchmarks.md", "table", report(c("Case", "Measured", "Result", "Peak MB")))
}
