# us(), diag() and cs(), whose effects have an sd each: see R/block-random-kinds.R and
# src/structures/symmetry.cpp. A pattern holds at the covariates' origin, so they are not centred.

written_as <- function(head) function(written) operator_of(written) == head && is_wrapped(written)

is_wrapped <- function(written) !is.null(inner_bar(written))

term_kinds$unstructured <- new_term_kind(takes = written_as("us"), read = function(written) {
  list(bars = bar_for_each_group(written))
})

symmetric_kind <- function(head, title, count_correlations) {
  new_term_kind(
    takes = written_as(head), read = function(written) list(bars = bar_for_each_group(written)),
    title = title, centred = FALSE,
    parameters = function(term) {
      new_term_parameters(rep(sprintf("cor[%s]", term$group), count_correlations(term)))
    },
    hyperparameters = function(term, sds, lkj) {
      k <- length(term$columns)
      correlation <- correlation_hyperparameters(
        rep(1, count_correlations(term)), -log(max(k - 1, 1)) / 2,
        text = describe_law("uniform", -1 / (k - 1), 1), exponent = -1, floor = 0.3
      )
      correlation$prior_exponent[] <- 1
      patterned_hyperparameters("symmetry", term, sds, correlation)
    },
    correlation = function(term, values) {
      k <- length(term$columns)
      replace(matrix(c(values, 0)[1], k, k), diag(k) == 1, 1)
    }
  )
}

term_kinds$diagonal <- symmetric_kind("diag", "independent", function(term) 0)

term_kinds$symmetric <- symmetric_kind("cs", "compound symmetry", function(term) {
  as.integer(length(term$columns) > 1)
})
