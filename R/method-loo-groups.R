# Leave-one-group-out values as a table of groups. See ?ep_loo.

# In a group's log predictive density.
most_group_error <- 0.5

# `groups` is from read_groups(). `model` is the fit's label, if it is one of several.
group_scores <- function(fit, groups, model = NULL) {
  found <- loo_groups(fit, groups$of)
  reliable <- found[, "error"] <= most_group_error & is.finite(found[, "elpd"])
  doubtful <- which(!reliable)[order(-found[!reliable, "error"])]
  if (length(doubtful) > 0) {
    warn(
      "influence", if (is.null(model)) "The" else paste0("In ", list_names(model), ", the"),
      " elpd of the group", if (length(doubtful) > 1) "s", " ", list_names(groups$labels[doubtful]),
      " may be off by more than ", most_group_error, ", since leaving out such a group changes ",
      "the posterior too much. `?ep_loo` shows how to check it with a refit."
    )
  }
  data.frame(
    elpd = found[, "elpd"], rows = tabulate(groups$of), reliable = reliable,
    row.names = make.unique(replace(groups$labels, is.na(groups$labels), "NA"))
  )
}

loo_group_table <- function(fit, group) {
  table <- group_scores(fit, read_groups(list(fit), group))
  attr(table, "whole") <- list(elpd = table$elpd)
  class(table) <- c("ep_loo_groups", "ep_loo_rows", "data.frame")
  table
}

# Returns list(elpd, copies), with a column of the first for each of the named `fits`.
compared_groups <- function(fits, group) {
  groups <- read_groups(fits, group)
  elpd <- Map(function(fit, model) group_scores(fit, groups, model)$elpd, fits, names(fits))
  list(elpd = do.call(cbind, unname(elpd)), copies = rep(1, length(groups$labels)))
}

#' @export
print.ep_loo_groups <- function(x, digits = 3, max_rows = 5, ...) {
  if (!is_whole_table(x, c("elpd", "rows", "reliable"))) {
    print(plain_rows(x), digits = if (!missing(digits)) digits, ...)
    return(invisible(x))
  }
  check_count(max_rows, "max_rows")
  cat(
    "Leave-one-group-out elpd of ", count_of(nrow(x), "group"), ": ",
    describe_total(x$elpd, rep(1, nrow(x))), "\n\nThe groups that are predicted worst, per row:\n",
    sep = ""
  )
  worst <- utils::head(order(x$elpd / x$rows, na.last = FALSE), max_rows)
  print(x[worst, ], digits = digits, ...)
  if (length(worst) < nrow(x)) cat("Use `as.data.frame()` to see every group.\n")
  invisible(x)
}
