# The benchmark. Run from the package's root by `make bench`, or `make bench CASES="pima tall"`.
# It replaces those cases' rows in results.csv, and rewrites the tables that are made from it.
library(epreg)
for (file in c(
  "studies/designs", "studies/baseline", "studies/report", "studies/mixed-models", "bench/measure",
  "bench/cases", "bench/routes", "bench/shards", "bench/mixed", "bench/families",
  "bench/textbook", "bench/hyperparameters", "bench/sampling", "studies/large-models",
  "bench/large", "bench/structured", "bench/tables"
)) {
  source(file.path("inst", paste0(file, ".R")))
}

cases <- c(
  cases, route_cases, shard_cases, mixed_cases, family_cases, textbook_cases, hyperparameter_cases,
  sampling_cases, large_cases, structured_cases
)
chosen <- commandArgs(TRUE)
if (identical(chosen[1], "--one")) {
  set.seed(1)
  saveRDS(cases[[chosen[2]]](), chosen[3])
  quit()
}
stopifnot(chosen %in% names(cases))
results <- read_results()
failed <- character()
for (name in if (length(chosen) > 0) chosen else names(cases)) {
  file <- tempfile()
  if (system2("Rscript", c("inst/bench/run.R", "--one", name, file)) != 0) {
    failed <- c(failed, name)
    next
  }
  rows <- readRDS(file)
  print(rows[names(rows) != "table"], digits = 3, row.names = FALSE)
  rows[] <- lapply(rows, function(column) if (is.double(column)) signif(column, 4) else column)
  rows <- cbind(name, rows, machine = describe_machine())[names(results)]
  results <- rbind(results[results$name != name, ], rows)
}
results <- results[order(match(results$name, names(cases)), na.last = NA), ]
write.csv(results, results_file, row.names = FALSE, na = "")
write_pages(benchmark_sections(results))
if (length(failed) > 0) stop("These cases could not run: ", toString(failed), call. = FALSE)
