# What a summary says of a fit, in its heading and its notes.

fit_facts <- function(fit) {
  family <- fit$family
  learned <- positions_of(fit, "dispersion")
  if (length(learned) > 0) family$parameter <- fit$hyper[[learned]]
  response <- response_description(fit)
  scales <- fit$hyper[positions_of(fit, c("scale", "count"))]
  priors <- prior_descriptions(fit)
  c(
    Family = paste(c(describe_family(family, length(learned) > 0), response), collapse = "; "),
    Rows = describe_rows(fit),
    ask_blocks(fit$blocks, "facts"),
    setNames(priors, prior_headings[names(priors)]),
    Hyperparameters = if (length(scales) > 0) {
      list_some(paste(names(scales), "=", signif(scales, 3)), 8)
    },
    if (is_prior_only(fit)) prior_only_facts(fit) else method_facts(fit)
  )
}

response_description <- function(fit) {
  recalled(fit$rows, "response", family_traits(fit)$describe(fit$rows$response))
}

prior_only_facts <- function(fit) {
  c("Prior only" = paste(big(sampling_of(fit)$draws), "draws; the likelihood is left out"))
}

method_facts <- function(fit) {
  sampling <- sampling_of(fit)
  c(
    EP = paste0(
      if (fit$converged) "converged in " else "NOT CONVERGED after ", count_of(fit$sweeps, "sweep"),
      if (fit$control$algorithm != "auto" || fit$algorithm == "iterative") {
        paste(" of the", fit$algorithm, "algorithm")
      },
      if (fit$control$moments == "closed_form") ", with closed forms", mixture_methods[fit$method]
    ),
    Draws = if (!is.null(sampling)) describe_sampling(sampling),
    "Log evidence" = if (!is.na(fit$evidence) && is.finite(fit$gap)) {
      text <- sub(".", getOption("OutDec"), sprintf("%.2f", fit$evidence), fixed = TRUE)
      paste0(text, if (!is.null(sampling)) " (from EP, not from the draws)")
    }
  )
}

describe_sampling <- function(sampling) {
  paste0(
    big(sampling$draws), " from ", count_of(sampling$chains, "chain"), ", after ",
    big(sampling$warm_up), " iterations of warm-up",
    if (sampling$thinning > 1) paste(", thinned by", sampling$thinning)
  )
}

prior_headings <- c(
  "named terms" = "Term priors", slopes = "Slope prior", intercept = "Intercept prior",
  cutpoints = "Cutpoint prior", smooths = "Smooth prior", "random effects" = "Random prior"
)

prior_descriptions <- function(fit) {
  text <- describe_priors(fit$blocks)
  if ("intercept" %in% names(text)) {
    stated <- find_block(fit, "dispersion")$prior
    own <- family_traits(fit)$intercept_prior(text[["intercept"]], stated)
    text <- c(without(text, "intercept"), own)
  }
  text[order(match(names(text), names(prior_headings)))]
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
  recalled(fit$rows, "notes", if (is_prior_only(fit)) fit$notes else posterior_notes(fit))
}

posterior_notes <- function(fit) {
  hyper <- fit$hyper
  zero <- names(hyper)[hyper == 0]
  if (length(zero) > 0) zero <- setdiff(zero, hyper_names(fit, "cutpoint"))
  traits <- family_traits(fit)
  exact <- !is.null(traits$weigh) && learns_parameter(fit) && has_rows(fit) &&
    sum(leverages(fit)) > 0.99 * fit$rows$n
  c(
    if (is.null(sampling_of(fit))) approximation_notes(fit) else describe_mixing(fit),
    if (is.finite(fit$gap)) fit$notes,
    weights_note(fit),
    traits$note,
    if (length(zero) > 0) {
      paste0("The estimate of ", list_some(zero), " is zero: the data show no variation there.")
    },
    if (any(hyper == Inf)) "The counts show no overdispersion, so this is a Poisson fit.",
    if (exact) "The predictors can reproduce the response, so the estimated noise is nearly zero."
  )
}

approximation_notes <- function(fit) {
  c(
    accuracy_notes(fit),
    if (length(fit$bounded) > 0) {
      paste0(
        "The estimate of ", list_some(fit$bounded), " is at the limit of its range, so the data ",
        "do not determine it."
      )
    },
    if (is_plugged_in(fit)) {
      "The hyperparameters are plugged in, so the intervals leave out their uncertainty."
    }
  )
}

# Where EP's posterior may not be the exact one. The last of them names the check.
accuracy_notes <- function(fit) {
  uncorrected <- uncorrected_names(fit)
  doubted <- ask_blocks(fit$blocks, "doubt", fit)
  notes <- c(
    if (!fit$converged) "EP has not converged, so these results may be wrong. See `?ep_warnings`.",
    if (is.finite(fit$gap)) fit$doubts,
    if (is_clamped(fit)) "A rougher approximation was used, so the sds are too small.",
    if (length(uncorrected) > 0) {
      paste0(
        "The posterior is skewed for ", list_names(uncorrected), ", and was not corrected in ",
        "full. Such an sd is too small, and its interval is approximate. A table marks it with ~."
      )
    },
    if (length(doubted) > 0) {
      paste0("EP can be inaccurate ", paste(doubted, collapse = ", and "), ".")
    }
  )
  last <- length(notes)
  check <- paste0("Run `ep_check()`", if (!has_rows(fit)) " on a fit of some of the rows", ".")
  if (last > 0) replace(notes, last, paste(notes[last], check))
}

# Whole numbers may be meant either way, as when each row is the mean of that many observations.
weights_note <- function(fit) {
  if (is_weighted(fit$rows) && is.null(fit$family$weights) && !is.null(family_traits(fit)$weigh)) {
    paste("Weights are read as counts of rows.", precision_advice(fit$family))
  }
}

uncorrected_names <- function(fit) {
  positions <- uncorrected_coefficients(fit)
  if (length(positions) > 0) positions <- positions[positions %in% tabled_positions(fit)]
  names(fit$coefficients)[positions]
}
