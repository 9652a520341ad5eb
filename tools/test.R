# Runs the tests against the installed package, and ends with their counts.
# Usage, from the package's root: Rscript tools/test.R [pattern of test files]
Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = Sys.getenv("TESTTHAT_PARALLEL", "true"))
# epreg is byte-compiled already. Compiling the tests and the partners costs more than it saves.
if (!nzchar(Sys.getenv("EPREG_SIMULATIONS"))) {
  Sys.setenv(R_ENABLE_JIT = "0")
  invisible(compiler::enableJIT(0))
}
# Workers that start with a large heap seldom collect garbage.
Sys.setenv(R_NSIZE = "12M", R_VSIZE = "384M")
data <- Sys.getenv("EPREG_STUDY_DATA")
if (nzchar(data)) Sys.setenv(EPREG_STUDY_DATA = normalizePath(data, mustWork = TRUE))
only <- commandArgs(TRUE)[1]
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (!only %in% c(NA, "")) only,
  package = "epreg", load_package = "installed",
  reporter = testthat::SummaryReporter$new(show_praise = FALSE, max_reports = 50),
  stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
cat(sprintf("== tests: %.0f s\n", proc.time()[["elapsed"]]))
if (any(results$skipped)) cat(sum(results$skipped), "skipped\n")
cat(sprintf("%d passed, %d failed\n", sum(!failed & !results$skipped), sum(failed)))
quit(status = any(failed))
