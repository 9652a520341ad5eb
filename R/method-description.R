# What a summary says of a fit, in its heading and its notes.

fit_facts <- function(fit) {
  family <- fit$family
  learned <- positions_of(fit, "dispersion")
  if (length(learned) > 0) family$parameter <- fit$hyper[[learned]]
  response <- family_traits(fit)$describe(fit$rows$response)
  scales <- fit$hyper[positions_of(fit, c("scale", "count"))]
  priors <- prior_descriptions(fit)
  c(
    Family = paste(c(describe_family(family, length(learned) > 0), response), collapse = "; "),
    Rows = describe_rows(fit),
    ask_blocks(fit$blocks, "facts"),
    setNames(priors, prior_headings[names(priors)]),
    Learned = if (length(scales) > 0) list_some(paste(names(scales), "=", signif(scales, 3)), 8),
    EP = paste0(
      if (fit$converged) "converged in " else "NOT CONVERGED after ", count_of(fit$sweeps, "sweep"),
      " (", fit$algorithm, if (fit$control$moments == "closed_form") ", closed forms",
      mixture_methods[fit$method], ")"
    ),
    "Log evidence" = if (!is.na(fit$evidence)) {
      sub(".", getOption("OutDec"), sprintf("%.2f", fit$evidence), fixed = TRUE)
    }
  )
}

prior_headings <- c(
  slopes = "Slope prior", intercept = "Intercept prior", "random effects" = "Random prior"
)

prior_descriptions <- function(fit) {
  without(describe_priors(fit$blocks), if (reported_intercept_position(fit) == 0) "intercept")
}

describe_rows <- function(fit) {
  rows <- fit$rows
  paste0(
    big(rows$n), " used", rows_kind(rows)$place(rows),
    if (is_weighted(rows)) paste(", weighted to count as", format_copies(rows$copies)),
    if (rows$missing > 0) paste0(", ", big(rows$missing), " dropped for missing values"),
    if (rows$total > rows$n) paste0(", ", big(rows$total - rows$n), " with no weight"),
    "; ", count_of(length(reported_positions(fit)), "coefficient")
  )
}

is_weighted <- function(rows) isTRUE(abs(rows$copies - rows$n) > 1e-6)

fit_notes <- function(fit) {
  hyper <- fit$hyper
  zero <- names(hyper)[hyper == 0]
  if (length(zero) > 0) zero <- setdiff(zero, hyper_names(fit, "cutpoint"))
  traits <- family_traits(fit)
  exact <- !is.null(traits$weigh) && learns_parameter(fit) && has_rows(fit) &&
    sum(leverages(fit)) > 0.99 * fit$rows$n
  uncorrected <- uncorrected_names(fit)
  c(
    fit$notes,
    weights_note(fit),
    traits$note,
    if (is_clamped(fit)) "Negative site precisions were set to zero: the sds are too small.",
    if (length(zero) > 0) paste0(list_some(zero), " ran to zero: the data show no signal there."),
    if (any(hyper == Inf)) "The counts show no overdispersion: the fit is the Poisson limit.",
    if (exact) "The learned noise ran towards zero: the predictors can reproduce the response.",
    if (length(fit$bounded) > 0) {
      paste(
        list_some(fit$bounded), "stopped at the end of its range, with the evidence still rising."
      )
    },
    if (is_plugged_in(fit)) "Hyperparameters are plugged in: intervals omit their uncertainty.",
    if (length(uncorrected) > 0) {
      paste0(
        "Skewed, and too costly to correct in full (~): ", list_names(uncorrected),
        ". Such an sd is too small, and its interval is approximate."
      )
    }
  )
}

# Whole numbers may be meant either way, as when each row is the mean of that many observations.
weights_note <- function(fit) {
  if (is_weighted(fit$rows) && is.null(fit$family$weights) && !is.null(family_traits(fit)$weigh)) {
    paste("Weights are read as counts of rows.", precision_advice(fit$family))
  }
}

reported_intercept_position <- function(fit) match(intercept_of(fit), reported_positions(fit), 0L)

uncorrected_names <- function(fit) {
  positions <- uncorrected_coefficients(fit)
  if (length(positions) > 0) positions <- positions[positions %in% reported_positions(fit)]
  names(fit$coefficients)[positions]
}
