# lintr does not know the generics of a package that is only suggested.
# nolint start: object_name_linter.

#' Leave-one-out cross-validation for the loo package
#'
#' The values of [ep_loo()], which come from EP's cavities and need no importance sampling, in the
#' form that `loo::loo_compare()` takes. As there, a whole-number weight counts observations, and
#' `pointwise` has a row for each.
#'
#' @param x A fit from [ep_glm()].
#' @param ... Must be empty.
#' @inheritParams ep_evidence
#' @return An object of class `loo`, with `estimates` and `pointwise` values of `elpd_loo`, `p_loo`
#'   and `looic`.
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' small <- ep_glm(am ~ wt, "logit", mtcars)
#' loo::loo_compare(loo::loo(small), loo::loo(update(small, . ~ . + hp)))
#' @name ep_glm-loo
#' @exportS3Method loo::loo
loo.ep_glm <- function(x, ..., whole_rows = FALSE) {
  check_no_dots(...)
  fit <- fit_with_rows(x, "`loo()`")
  rows <- loo_rows(fit, whole_rows)
  used <- which(rows$copies > 0)
  within <- within_density(fit, used, rows$copies)
  elpd <- rows$elpd[used]
  totals <- cbind(elpd_loo = elpd, p_loo = within - elpd, looic = -2 * elpd)
  structure(
    list(
      estimates = cbind(Estimate = colSums(totals), SE = summed_se(totals, rows$copies[used])),
      pointwise = by_observation(totals, rows$copies[used])
    ),
    yhash = format(cpp_checksum(unlist(observed_data(fit))), scientific = FALSE),
    class = c("ep_loo", "loo")
  )
}

# loo_compare() takes its standard errors from the rows of `pointwise`.
by_observation <- function(totals, copies) {
  copies <- round_near(copies)
  if (all(copies == round(copies)) && sum(copies) <= max(1e7, length(copies))) {
    return((totals / copies)[rep(seq_along(copies), copies), , drop = FALSE])
  }
  warn(
    "weights", "The `weights` are fractions or count over 10 million observations, so `pointwise` ",
    "holds each row's sum, from which `loo_compare()` gets wrong standard errors. Use ",
    "`ep_compare()`."
  )
  totals
}

#' @export
print.ep_loo <- function(x, digits = 1, ...) {
  cat("Computed from the EP cavities of ", count_of(nrow(x$pointwise), "row"), ".\n\n", sep = "")
  print(round(x$estimates, digits))
  invisible(x)
}

# nolint end
