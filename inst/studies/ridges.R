# The table of barely separated variances in docs/accuracy.md. Run from the package's root by
# `make ridges`.
library(epreg)
source("inst/studies/report.R")
source("inst/studies/ridge-models.R")

problems <- lapply(2001:2100, ridge_problem)
errors <- do.call(rbind, on_cores(problems, function(problem) {
  fit <- fit_ridge(problem)
  stopifnot(fit$converged)
  ridge_errors(fit, ridge_reference(problem))
}))
kinds <- vapply(problems, `[[`, "", "kind")
rows <- c(split(seq_along(kinds), kinds), list(all = seq_along(kinds)))
table <- do.call(rbind, lapply(names(rows), function(kind) {
  own <- errors[rows[[kind]], ]
  figures <- c(median(own[, "end"]), apply(own[, c("end", "mean", "evidence")], 2, max))
  data.frame(kind, nrow(own), sum(own[, "end"] < 0.1), t(sprintf("%.3f", figures)))
}))
write_section("docs/accuracy.md", "ridges", markdown_table(setNames(table, c(
  "Design", "Models", "Interval ends within 0.1", "Median end", "Worst end", "Worst mean",
  "Worst log evidence"
))))
