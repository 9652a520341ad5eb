# The tables of docs/benchmarks.md and the README, from the benchmark's results. The only ratio that
# they give is the speed-up: the other's time over epreg's.

results_file <- "inst/bench/results.csv"

read_results <- function() read.csv(results_file)

cells <- function(values, as_text = figure) {
  vapply(values, function(value) if (is.na(value)) "" else as_text(value), "")
}

speed_table <- function(rows, memory = TRUE) {
  table <- data.frame(
    Model = rows$case, epreg = cells(rows$ours, as_time),
    "Compared with" = paste0(rows$beside, ": ", cells(rows$other, as_time)),
    "Speed-up" = cells(rows$speedup),
    check.names = FALSE
  )
  if (memory) table$MB <- cells(signif(round(rows$memory), 2), format)
  markdown_table(table)
}

beside_cells <- function(rows, unit = "") {
  ifelse(is.na(rows$other), "", paste0(rows$beside, ": ", cells(rows$other), unit))
}

growth_table <- function(rows) {
  markdown_table(data.frame(
    Model = rows$case, Smaller = cells(rows$other, as_time), Larger = cells(rows$ours, as_time)
  ))
}

memory_table <- function(rows) {
  markdown_table(data.frame(
    Model = rows$case, Time = cells(rows$ours, as_time), MB = cells(rows$memory),
    "Compared with" = beside_cells(rows, " MB"),
    check.names = FALSE
  ))
}

other_table <- function(rows) {
  markdown_table(data.frame(
    Measure = rows$case, epreg = cells(rows$ours), "Compared with" = beside_cells(rows),
    check.names = FALSE
  ))
}

loss_table <- function(rows) {
  digits <- function(values) sprintf("%.4f", values)
  markdown_table(data.frame(
    Model = rows$case, epreg = digits(rows$ours), "`cv.glmnet()`" = digits(rows$other),
    check.names = FALSE
  ))
}

# Each case has a row for each of the iterative_errors().
iterative_table <- function(rows) {
  columns <- c("Median mean", "Worst mean", "Median sd", "Worst sd", "Hyperparameters", "Evidence")
  formats <- c("%.3f", "%.3f", "%.1f%%", "%.1f%%", "%.2f", "%.1f")
  errors <- t(matrix(sprintf(formats, rows$ours), length(columns), dimnames = list(columns)))
  markdown_table(data.frame(Problem = unique(rows$case), errors, check.names = FALSE))
}

headline_cases <- c(
  "Sparse ridge, 100,000 x 50,000", "Crossed logit, 20,000 rows, 1,000 and 500 levels",
  "Logit, 1,000,000 x 50", "Ridge logit, 300 x 9,036, cross-validated",
  "Mixed logit, 200,000 rows, 20,000 groups", "Horseshoe logit, 300 x 134", "Mixed: toenail",
  "Logit, 1,000,000 rows, 500 levels", "Inverse Gaussian, 200,000 x 10",
  "Median of 30 textbook models", "Worst of 30 textbook models"
)

# The lines of each section of each page.
benchmark_sections <- function(results) {
  of <- function(table) results[results$table == table, ]
  peers <- of("peers")
  stopifnot(headline_cases %in% peers$case)
  headline <- peers[peers$case %in% headline_cases, ]
  list(
    "README.md" = list(speed = speed_table(headline[order(-headline$speedup), ], memory = FALSE)),
    "docs/benchmarks.md" = list(
      machine = paste0("Machine: ", paste(unique(results$machine), collapse = "; "), "."),
      peers = speed_table(peers), options = speed_table(of("options"), memory = FALSE),
      growth = growth_table(of("growth")), memory = memory_table(of("memory")),
      sampling = speed_table(of("sampling"), memory = FALSE), other = other_table(of("other")),
      losses = loss_table(of("losses")), iterative = iterative_table(of("iterative"))
    )
  )
}
