# Fails unless every problem in the log of R CMD check is one that is not the package's own.
# Usage: Rscript tools/check-log.R <00check.log>

expected_lines <- c(
  "^Maintainer:", "^New submission$",
  # Debian's BH leaves the headers to the system's Boost.
  "^'LinkingTo' for .BH. is unused",
  # Compiled code takes the package over 5 MB, which is a note only in old versions of R. Docs or
  # data of 1 MB still fail, and so does a whole of 6 MB.
  "^ *installed size is +5\\.[0-9]Mb$", "^ *sub-directories of 1Mb or more:$",
  "^ *(R|libs) +[0-9.]+Mb$",
  # See tools/setup.R.
  "^Package which this enhances but not available for checking: .DHARMa.$"
)

log <- commandArgs(TRUE)[1]
if (!any(startsWith(readLines(log), "Status:"))) stop("The check did not finish.", call. = FALSE)
found <- tools::check_packages_in_dir_details(logs = log)
found <- found[!found$Status %in% c("OK", "INFO", "Note_to_CRAN_maintainers"), ]
is_expected <- vapply(strsplit(found$Output, "\n+"), function(lines) {
  length(lines) > 0 && all(grepl(paste(expected_lines, collapse = "|"), lines))
}, NA)
problems <- found[found$Status != "NOTE" | !is_expected, ]
if (nrow(problems) > 0) print(problems)
quit(status = nrow(problems) > 0)
