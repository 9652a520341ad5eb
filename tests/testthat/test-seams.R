# The source is at hand in a checkout, and not under R CMD check.
sources_matching <- function(pattern) {
  files <- dir(testthat::test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
  testthat::skip_if(length(files) == 0, "the source is not here")
  matches <- function(file) any(grepl(pattern, sub("^ *#.*", "", readLines(file))))
  basename(Filter(matches, files))
}

test_that("only the posterior's files read how a component is stored", {
  files <- sources_matching("(fit|model|object)[$]posterior|[$](solver|site_sd|geometry|cubic)\\b")
  expect_true("posterior-correct.R" %in% files)
  expect_identical(files[!startsWith(files, "posterior")], "core-component.R")
})

test_that("only a family's files know its name", {
  names <- paste0("\"(", paste(names(families), collapse = "|"), ")\"")
  tests <- paste0("family[$]name *(==|!=|%in%)|(==|!=) *", names, "|families\\[\\[")
  files <- sources_matching(tests)
  expect_true("family-base.R" %in% files)
  expect_true(all(startsWith(files, "family")))
})
