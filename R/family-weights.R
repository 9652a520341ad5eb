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
    survey_sums(response),
    log_precision = if (is.null(response$precision)) {
      0
    } else {
      sum((weights %||% 1) * log(response$precision))
    }
  )
}

# Of the weights that could be a survey's. A binary response has no variance of its own for a
# precision to state.
survey_sums <- function(response) {
  precise <- !is.null(response$precision)
  weights <- if (precise) response$precision * (response$weights %||% 1) else response$weights
  c(
    total = sum(weights), squares = sum(weights^2), fractional = count_fractions(weights %||% 1),
    not_binary = if (precise) sum(response$y != 0 & response$y != 1) else 0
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

check_weights <- function(summary, family) {
  scale <- describe_count_scale(summary, family)
  if (!is.null(scale) || looks_sampled(summary, family)) {
    warn(
      "weights", scale, if (is.null(scale)) "If the `weights`" else " If they", " are survey or ",
      "inverse-probability weights, the intervals ignore the design and can be far too narrow. ",
      "Use clustered errors (see `?\"ep_glm-sandwich\"`) or replicate weights."
    )
  }
}

# The scale of counts is the amount of data. That of precisions, or of survey or importance weights,
# means nothing, so reading them as counts gives intervals of any width.
describe_count_scale <- function(summary, family) {
  dispersed <- !is.null(traits_of(family)$weigh)
  copies <- summary$weights[["copies"]]
  allowed <- if (dispersed && is.null(family$parameter)) 1.1 else 2
  doubtful <- is.null(family$weights) && abs(log(copies / summary$rows)) > log(allowed) &&
    (summary$weights[["fractional"]] > 0 || looks_sampled(summary, family))
  if (doubtful) {
    paste0(
      "The `weights` are read as counts of rows, so these ", big(summary$rows), " rows count as ",
      format_copies(copies), ". ", if (dispersed) paste0(precision_advice(family), " "),
      "If only their ratios matter, divide them by their mean."
    )
  }
}

# Whether the weights look like a survey's, unless the user has said how to read them. Fractions
# cannot be counts or trials. Whole numbers can, but a table of frequencies has fewer rows, smaller
# counts or far more uneven ones than a survey whose weights were rounded.
looks_sampled <- function(summary, family) {
  sums <- as.list(summary$weights)
  stated <- !identical(family$weights, traits_of(family)$weights)
  if (stated || sums$total == 0 || sums$not_binary > 0) {
    return(FALSE)
  }
  mean <- sums$total / summary$rows
  # Kish's design effect: the factor by which uneven weights raise the variance of a mean.
  effect <- sums$squares / summary$rows / mean^2
  if (sums$fractional > 0) {
    isTRUE(effect > 1.1 || mean > 2)
  } else {
    summary$rows >= 1000 && mean >= 50 && effect > 1.1 && effect < 4
  }
}

format_copies <- function(copies) format(copies, digits = 2, big.mark = ",", scientific = 8)
