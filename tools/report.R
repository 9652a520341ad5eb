# Knits a report with partners' tables, an effects plot and a comparison, and checks what it shows.
# Run from the package's root by `make chunks`.
library(testthat)

test_that("a report shows the fit's values and both plots, and no warning", {
  source <- file.path(withr::local_tempdir(), "report.Rmd")
  file.copy("tools/report.Rmd", source)
  output <- rmarkdown::render(source, envir = new.env(), quiet = TRUE)
  page <- paste(readLines(output), collapse = "")
  fit <- epreg::ep_glm(breaks ~ wool + tension, "negbin", warpbreaks)
  shown <- c(
    sprintf("%.2f", exp(coef(fit)[["tensionH"]])), sprintf("%.3f", coef(fit)[["woolB"]]),
    sprintf("%.2f", epreg::ep_evidence(fit)), "Credible Interval"
  )
  for (text in shown) expect_match(page, text, fixed = TRUE)
  expect_length(gregexpr("<img src=\"data:image/png", page)[[1]], 2)
  expect_false(grepl("## Warning", page))
})
