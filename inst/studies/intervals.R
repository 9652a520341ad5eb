# The tables of integration and of skewed marginals in docs/accuracy.md. Run from the package's root
# by `make intervals`.
library(epreg)
source("inst/studies/report.R")
for (name in c("data", "reference", "integration", "skewed")) {
  source(sprintf("tests/testthat/helper-%s.R", name))
}

table_of <- function(cases, label, columns, measure) {
  rows <- on_cores(cases, measure, mc.preschedule = FALSE)
  table <- data.frame(names(cases), do.call(rbind, rows))
  markdown_table(setNames(table, c(label, columns)))
}

write_section("docs/accuracy.md", "grid", table_of(
  grid_cases(), "Model, and what it learns",
  c("Nodes", "Mean", "Sd", "Interval end", "Log evidence"),
  function(case) {
    found <- against_grid(case)
    c(length(found$fit$posterior$weight), sprintf("%.3f", found$errors[1:4]))
  }
))

write_section("docs/accuracy.md", "widths", table_of(
  c("6" = 6, "10" = 10, "20" = 20), "Rows", c("Narrowest", "Widest"),
  function(n) sprintf("%.3f", range(vapply(1:500, width_ratios, numeric(2), n)))
))

write_section("docs/accuracy.md", "skewed", table_of(
  skewed_cases(), "Data", c("Plain EP: sd", "Interval end", "Corrected: sd", "Interval end"),
  function(case) {
    fit <- ep_glm(case[[1]], case[[2]], case[[3]])
    plain <- ep_glm(case[[1]], case[[2]], case[[3]], control = plain_ep())
    exact <- sampled_table(importance_sample(fit, 1e6))
    errors <- function(fit) table_errors(summary(fit)$coefficients, exact)[c("sd", "end")]
    sprintf("%.3f", c(errors(plain), errors(fit)))
  }
))
