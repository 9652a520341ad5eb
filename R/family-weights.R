# The two readings of weights. A count is a power of a row's likelihood, and is what the engine
# calls a weight. A precision changes the family's parameter in that row.

reads_precisions <- function(family) identical(family$weights, "precision")

as_weights <- function(weights, n, row_names = NULL) {
  weights <- as_row_values(weights, "weights", n)
  if (!is.null(weights)) {
    check_rows(
      weights >= 0 & weights <= largest_size, weights, "weights",
      "`weights` must be finite and not negative", row_names
    )
  }
  weights
}

# A row of no precision is left out by a count of zero. If it is predicted, it is an average row.
with_precisions <- function(response, row_names) {
  precision <- response$weights
  used <- precision > 0
  check_rows(
    !used | precision >= 1 / largest_size, precision, "weights",
    "A precision must be 0 or at least 1e-100", row_names
  )
  response["weights"] <- list(if (!all(used)) as.double(used))
  response$precision <- replace(precision, !used, if (any(used)) mean(precision[used]) else 1)
  response
}

row_parameter <- function(family, precision, parameter = family$parameter) {
  if (is.null(precision)) parameter else traits_of(family)$weigh(parameter, precision)
}

# Sums that pool over shards.
summarise_weights <- function(response, rows) {
  weights <- response$weights
  c(
    copies = if (is.null(weights)) rows else sum(weights),
    fractional = if (is.null(weights)) 0 else count_fractions(weights),
    log_precision = if (is.null(response$precision)) {
      0
    } else {
      sum((weights %||% 1) * log(response$precision))
    }
  )
}

count_fractions <- function(weights) sum(abs(weights - round(weights)) > 1e-8 * weights)

# Fractions that average about 1 are the relative weights of single observations.
counts_observations <- function(weights) {
  count_fractions(weights) == 0 || mean(weights[weights > 0]) > 2
}

# The parameter of a row of typical precision, over that of a row of precision 1.
typical_factor <- function(family, summary) {
  if (!reads_precisions(family)) {
    return(1)
  }
  row_parameter(family, exp(summary$weights[["log_precision"]] / summary$rows), 1)
}

# The scale of counts is the amount of data. That of precisions, or of survey or importance weights,
# means nothing, so reading them as counts gives intervals of any width.
check_weights <- function(summary, family) {
  if (!is.null(family$weights) || summary$weights[["fractional"]] == 0) {
    return(invisible())
  }
  dispersed <- !is.null(traits_of(family)$weigh)
  copies <- summary$weights[["copies"]]
  allowed <- if (dispersed && is.null(family$parameter)) 1.1 else 2
  if (abs(log(copies / summary$rows)) <= log(allowed)) {
    return(invisible())
  }
  warn(
    "weights", "The `weights` are read as counts of rows, so these ", big(summary$rows),
    " rows count as ", format_copies(copies), ". ",
    if (dispersed) paste0(precision_advice(family), " "),
    "If only their ratios matter, divide them by their mean."
  )
}

format_copies <- function(copies) format(copies, digits = 2, big.mark = ",", scientific = 8)
