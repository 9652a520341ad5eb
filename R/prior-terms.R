# A list of priors, named by term or column. One unnamed entry is for the other slopes.

# Returns list(named, rest, intercept), each of which may be NULL.
split_priors <- function(prior, intercept) {
  if (!is.list(prior) || is.object(prior)) {
    check_slope_prior(prior, "prior")
    return(list(named = NULL, rest = prior, intercept = intercept))
  }
  labels <- names(prior) %||% character(length(prior))
  if (any(grepl("(^|[.])(mean|df|scale|standardize)$", labels) & vapply(prior, is.vector, NA))) {
    abort("prior", "`c()` takes priors apart. Join them with `list()`.")
  }
  if (anyNA(labels) || anyDuplicated(labels)) {
    abort("prior", "A list of priors must not repeat a name or have two unnamed entries.")
  }
  for (j in seq_along(prior)) check_slope_prior(prior[[j]], paste0("prior[[", j, "]]"))
  if ("(Intercept)" %in% labels) {
    if (!is.null(intercept)) refuse_two_intercept_priors()
    intercept <- prior[["(Intercept)"]]
  }
  named <- prior[!labels %in% c("", "(Intercept)")]
  rest <- if ("" %in% labels) prior[[match("", labels)]]
  list(named = if (length(named) > 0) named, rest = rest, intercept = intercept)
}

check_slope_prior <- function(prior, name) {
  if (inherits(prior, c("ep_exponential", "ep_lognormal"))) {
    abort(
      "prior", "`", constructor_of(prior), "()` is for a positive number, as `prior_aux` and ",
      "`ep_random(sd = )` take it. It cannot be the prior of a coefficient."
    )
  }
  check_argument(
    is.null(prior) || (inherits(prior, "ep_prior") && !is.null(kind_of(prior))), prior, name,
    "NULL, or a prior such as `ep_normal()`, `ep_ridge()` or `ep_adaptive()`", "prior"
  )
}

# A new_part() for each of the `named` priors that has columns of its own. A NULL is the weak
# default.
named_parts <- function(named, design, rows, unit) {
  owner <- match_coefficients(names(named), design, "`prior`")
  if (design$intercept > 0 && !is.na(owner[design$intercept])) {
    abort(
      "prior", "`prior` names the intercept's column, ", list_names(design$names[design$intercept]),
      ". Give its prior as `prior_intercept`."
    )
  }
  lapply(sort(unique(owner)), function(k) {
    label <- names(named)[k]
    slopes <- which(owner == k)
    prior <- named[[k]] %||% ep_ridge(keep = design$names[slopes])
    found <- kind_of(prior)$resolve(prior, design, slopes, unit, rows$summary, rows$probe)
    if (isTRUE(found$covers_intercept)) {
      abort("prior", "The prior of ", list_names(label), " has values for other coefficients.")
    }
    texts <- c("text", "shrunk_text")
    found[texts] <- lapply(found[texts], function(text) sprintf("%s: %s", label, text))
    found["labels"] <- list(named_scales(found$labels, label))
    new_part(prior, found, slopes, heading = "named terms")
  })
}

# "scale" becomes "scale[term]", and "scale[group]" becomes "scale[term:group]".
named_scales <- function(labels, term) {
  if (!is.null(labels)) {
    paste0("scale[", term, ifelse(labels == "scale", "]", paste0(":", substring(labels, 7))))
  }
}

# The `prior` argument without its entries for these terms and columns.
without_entries <- function(prior, names) {
  gone <- function(labels) {
    term_keys(labels) %in% term_keys(names) | term_labels(labels) %in% names
  }
  kept <- function(values) if (is.null(names(values))) values else values[!gone(names(values))]
  if (!inherits(prior, "ep_prior")) {
    return(if (!is.null(prior)) lapply(kept(prior), without_entries, names))
  }
  for (field in intersect(c("mean", "sd", "scale", "groups"), names(prior))) {
    left <- kept(prior[[field]])
    prior[field] <- list(if (length(left) > 0) left else if (field == "mean") 0)
  }
  if (!is.null(prior$keep)) prior$keep <- if (!all(gone(prior$keep))) prior$keep[!gone(prior$keep)]
  labels <- colnames(prior$cov) %||% rownames(prior$cov)
  if (!is.null(labels)) prior$cov <- prior$cov[!gone(labels), !gone(labels), drop = FALSE]
  prior
}
