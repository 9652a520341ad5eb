# Holds a change that should alter no result to the results of an earlier commit. `make record`
# runs it twice from the package's root:
#   write <file>   under the earlier commit, fits every case and saves each fit with its answers
#   check <file>   under this one, fits them again, and also asks the saved fits the same questions
# A third argument is a regular expression that chooses cases.
library(epreg)
arguments <- commandArgs(TRUE)
helpers <- new.env()
for (file in Sys.glob(c("tests/testthat/helper-*.R", "tools/record/[ac]*.R"))) {
  sys.source(file, helpers, keep.source = FALSE)
}
options(epreg.threads = 1, width = 100)
for (package in c("Matrix", "rstantools", "generics", "loo", "survival")) loadNamespace(package)

record_of <- function(case) {
  made <- helpers$observed(case())
  answers <- if (!is.null(made$value)) helpers$answers_of(made$value$fit, made$value$new)
  list(made = made$value, answers = c(list(fit = made["conditions"]), answers))
}

# The largest difference in any number, relative to the size of its column or to `unit` if that is
# smaller. Anything else must be identical.
distance <- function(old, new, unit) {
  if (!isTRUE(all.equal(attributes(old), attributes(new), tolerance = 1e-6)) ||
    length(old) != length(new)) {
    return(Inf)
  }
  if (is.list(old)) {
    return(max(0, mapply(distance, old, new, unit)))
  }
  if (!is.numeric(old) || !is.numeric(new)) {
    return(if (identical(old, new)) 0 else Inf)
  }
  finite <- is.finite(old)
  if (!identical(old[!finite] + 0, new[!finite] + 0) || !all(is.finite(new[finite]))) {
    return(Inf)
  }
  max(0, abs(old - new)[finite] / pmax(pmin(abs(old[finite]), 1), unit))
}

differences <- function(old, new) {
  unit <- min(old$summary$value$coefficients[, "sd"], 1)
  vapply(names(old), function(name) distance(old[[name]], new[[name]], unit), 0)
}

check_case <- function(case, old) {
  now <- record_of(case)$answers
  saved <- if (!is.null(old$made)) c(old$answers[1], do.call(helpers$answers_of, old$made))
  list(
    refitted = differences(old$answers, now), saved = differences(old$answers, saved %||% now),
    answers = list(old = old$answers, refitted = now, saved = saved)
  )
}

`%||%` <- helpers$`%||%`
cases <- helpers$recorded_cases()
cases <- cases[grepl(paste(arguments[-(1:2)], collapse = ""), names(cases))]
if (arguments[1] == "write") {
  saveRDS(parallel::mclapply(cases, record_of, mc.cores = 2), arguments[2], compress = FALSE)
  quit()
}

found <- parallel::mcmapply(
  check_case, cases, readRDS(arguments[2])[names(cases)],
  SIMPLIFY = FALSE, mc.cores = 2
)
failed <- vapply(names(found), function(name) {
  apart <- unlist(found[[name]][c("refitted", "saved")])
  apart <- apart[!apart <= 1e-6]
  if (length(apart) > 0) {
    cat(name, ": ", toString(paste(names(apart), signif(apart, 2)), 200), "\n", sep = "")
  }
  length(apart) > 0
}, NA)
report <- file.path(Sys.getenv("BUILD"), "record-differences.rds")
saveRDS(lapply(found[failed], `[[`, "answers"), report)
if (any(failed)) cat("The answers that differ are in", report, "\n")
cat(sprintf("%d passed, %d failed\n", sum(!failed), sum(failed)))
quit(status = any(failed))
