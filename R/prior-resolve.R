# A user's priors as numbers for a design.
#
# The result has a `mean`, an `sd`, a `group` and a `centre` for each coefficient. A coefficient of
# group g > 0 has the sd `sd * scale[g]`, with the scale learned. Under the default intercept prior
# the predictors are centred, and the intercept is the linear predictor at `centre`. `weak` holds
# the positions whose sd is the default's, and may be widened. Under a scale `mixture`, the
# groups above zero have that instead, with `sd` as their unit. A `fallback` holds the fields that
# turn the default's mixture into a ridge.

resolve_prior <- function(prior, prior_intercept, design, summary, family, probe) {
  check_argument(
    is.null(prior) || (inherits(prior, "ep_prior") && !is.null(kind_of(prior))), prior, "prior",
    "NULL, or a prior such as `ep_normal()`, `ep_ridge()` or `ep_adaptive()`", "prior"
  )
  count <- length(design$names)
  slopes <- if (design$intercept > 0) seq_len(count)[-design$intercept] else seq_len(count)
  unit <- response_unit(summary, family)
  if (!is.null(prior)) {
    on_slopes <- kind_of(prior)$resolve(prior, design, slopes, unit, summary, probe)
    return(complete_prior(prior, on_slopes, prior_intercept, design, summary, family, FALSE))
  }
  shrunk <- shrunk_by_default(design, slopes, summary, family, probe)
  groups <- if (any(design$terms$order > 1)) "order"
  adapts <- length(shrunk) > 0 && count < summary$rows
  prior <- if (adapts) ep_adaptive(groups) else ep_ridge(groups)
  on_slopes <- resolve_shrinking(prior, design, slopes, unit, summary, probe, shrunk)
  resolved <- complete_prior(prior, on_slopes, prior_intercept, design, summary, family, TRUE)
  if (adapts) {
    text <- resolved$text
    text[["slopes"]] <- sub(describe_adaptive(prior), describe_ridge(prior), text[["slopes"]],
      fixed = TRUE
    )
    resolved$fallback <- list(
      mixture = NULL, labels = on_slopes$labels, text = text, constructor = "ep_ridge"
    )
  }
  resolved
}

complete_prior <- function(prior, on_slopes, prior_intercept, design, summary, family, default) {
  unit <- response_unit(summary, family)
  mixture <- if (!is.null(kind_of(prior)$mixture) && any(on_slopes$group > 0)) {
    kind_of(prior)$mixture(prior, mixture_setting(on_slopes, design, summary, family, unit))
  }
  on_intercept <- resolve_intercept(prior_intercept, on_slopes, design, unit)
  j <- design$intercept
  centred <- isTRUE(on_intercept$centred)
  list(
    mean = replace(on_slopes$mean, j, on_intercept$mean),
    sd = replace(on_slopes$sd, j, on_intercept$sd),
    group = on_slopes$group, labels = if (is.null(mixture)) on_slopes$labels, mixture = mixture,
    correlation = on_slopes$correlation, constructor = on_slopes$constructor, default = default,
    centre = if (centred) replace(on_slopes$centre, j, 0) else 0 * design$mean, unit = unit$sd,
    centred = if (centred) j,
    weak = c(if (centred && (default || !is.null(prior$keep))) j, on_slopes$weak),
    text = c(
      slopes = if (length(on_slopes$text) > 0) paste0(on_slopes$text, if (default) " (default)"),
      intercept = on_intercept$text
    )
  )
}

# Where the linear predictor lies, and in what units.
response_unit <- function(summary, family) {
  unit <- traits_of(family)$unit(summary)
  list(mean = unit$mean - summary$offset$mean, sd = unit$sd, text = unit$text)
}

# Returns list(mean, sd, centred, text), or NULL if there is no intercept.
resolve_intercept <- function(given, on_slopes, design, unit) {
  j <- design$intercept
  covered <- isTRUE(on_slopes$covers_intercept)
  law <- function(mean, sd, centred = FALSE) {
    means <- identical(on_slopes$centre, design$mean)
    where <- if (centred) c(", at the predictors' ", if (means) "means" else "centre", " (default)")
    text <- paste(c(describe_normal(mean, sd), where), collapse = "")
    list(mean = mean, sd = sd, centred = centred, text = text)
  }
  if (!is.null(given)) {
    if (j == 0) abort("prior", "`prior_intercept` is given, but the model has no intercept.")
    if (covered) abort("prior", "Both `prior` and `prior_intercept` cover the intercept. Keep one.")
    sd <- if (inherits(given, "ep_normal")) given$sd %||% sqrt(given$cov %||% (10 * unit$sd)^2)
    check_argument(
      length(sd) == 1 && length(given$mean) == 1, given, "prior_intercept",
      "an `ep_normal()` with one mean and one sd", "prior"
    )
    law(given$mean, sd)
  } else if (covered) {
    own <- law(on_slopes$mean[j], on_slopes$sd[j])
    replace(own, "text", on_slopes$intercept_text %||% own$text)
  } else if (j > 0) {
    law(unit$mean, 10 * unit$sd, centred = TRUE)
  }
}
