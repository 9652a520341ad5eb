# Holds the methods of a fit to each other, for every family with every prior and kind of input.
# Run from the package's root by `make consistency`, or with a number to take that many of them.
library(epreg)
helpers <- new.env(parent = asNamespace("epreg"))
for (file in Sys.glob("tests/testthat/helper-*.R")) sys.source(file, helpers)
options(epreg.threads = 1, width = 200)

cases <- with(helpers, expand.grid(
  family = names(consistency_families()), prior = names(consistency_priors),
  input = names(consistency_inputs), stringsAsFactors = FALSE
))
cases$seed <- seq_len(nrow(cases))
set.seed(1)
cases <- cases[sample(nrow(cases), min(as.integer(commandArgs(TRUE)), nrow(cases))), ]

found <- parallel::mclapply(split(cases, seq_len(nrow(cases))), mc.cores = 2, function(case) {
  tryCatch(do.call(helpers$errors_of_combination, case), error = conditionMessage)
})
cases$worst <- vapply(found, function(errors) {
  if (is.numeric(errors)) errors <- errors[!errors <= 1 | is.na(errors)]
  if (is.numeric(errors)) toString(paste(names(errors), signif(errors, 2))) else toString(errors)
}, "")
failed <- nzchar(cases$worst)
if (any(failed)) print(cases[failed, ], row.names = FALSE, right = FALSE)
cat(sum(lengths(found) == 0), "did not converge, and said so\n")
cat(sprintf("%d passed, %d failed\n", sum(!failed & lengths(found) > 0), sum(failed)))
quit(status = any(failed))
