# Leave-one-out values as a table of rows. See ?ep_loo.

#' @rdname ep_evidence
#' @export
ep_loo <- function(fit, whole_rows = FALSE, group = NULL) {
  fit <- fit_with_rows(fit, "`ep_loo()`")
  check_flag(whole_rows, "whole_rows")
  if (!is.null(group)) {
    return(loo_group_table(fit, group))
  }
  rows <- loo_scores(fit, whole_rows)
  eta <- loo_moments(rows$eta)
  columns <- cbind(elpd = rows$elpd, mean = eta$mean - unreported_mean(fit), sd = sqrt(eta$var))
  table <- as.data.frame(by_row(fit, columns))
  attr(table, "whole") <- list(elpd = table$elpd, copies = unname(by_row(fit, rows$copies)))
  class(table) <- c("ep_loo_rows", "data.frame")
  table
}

# A part of the table has no total, and prints as any data frame does.
#' @export
`[.ep_loo_rows` <- function(x, ...) plain_rows(x)[...]

#' @export
as.data.frame.ep_loo_rows <- function(x, ...) as.data.frame(plain_rows(x), ...)

# The table still equals one that was stored as a plain data frame.
#' @method all.equal ep_loo_rows
#' @export
all.equal.ep_loo_rows <- function(target, current, ...) {
  if (inherits(current, "ep_loo_rows")) current <- plain_rows(current)
  all.equal(plain_rows(target), current, ...)
}

#' @exportS3Method waldo::compare_proxy
compare_proxy.ep_loo_rows <- function(x, path) { # nolint: object_name_linter.
  list(object = plain_rows(x), path = path)
}

plain_rows <- function(x) {
  attr(x, "whole") <- NULL
  class(x) <- setdiff(class(x), c("ep_loo_groups", "ep_loo_rows"))
  x
}

#' @export
print.ep_loo_rows <- function(x, digits = 3, max_rows = 5, ...) {
  if (!is_whole_table(x, c("elpd", "mean", "sd"))) {
    print(plain_rows(x), digits = if (!missing(digits)) digits, ...)
    return(invisible(x))
  }
  check_count(max_rows, "max_rows")
  copies <- attr(x, "whole")$copies
  used <- which(copies > 0)
  elpd <- x$elpd[used]
  cat(
    "Leave-one-out elpd of ", count_of(length(used), "row"), ": ",
    describe_total(elpd, copies[used]), "\n\n",
    "The rows that are predicted worst", if (any(copies[used] != 1)) ", per observation", ":\n",
    sep = ""
  )
  worst <- utils::head(used[order(elpd / copies[used], na.last = FALSE)], max_rows)
  print(x[worst, ], digits = digits, ...)
  if (length(worst) < length(used)) cat("Use `as.data.frame()` to see every row.\n")
  invisible(x)
}

is_whole_table <- function(x, columns) {
  identical(names(x), columns) && identical(x$elpd, attr(x, "whole")$elpd)
}

describe_total <- function(elpd, copies) {
  decimal <- function(value) format(round(value, 1), nsmall = 1)
  paste0(decimal(sum(elpd)), " (standard error ", decimal(summed_se(cbind(elpd), copies)), ")")
}
