# A user's priors as numbers for a design.
#
# A kind of prior resolves to a `mean`, an `sd`, a `group` and a `centre` for each coefficient. The
# coefficients of a group above zero are shrunk, with `sd` as their unit, and the group has one of
# the `labels`. `weak` holds the positions whose sd is the default's, and may be widened, and
# `improper` those whose prior is flat. The `shrunk_text` describes the shrunk coefficients, and the
# `text` the others. Under the default intercept prior the predictors are centred, and the intercept
# is the linear predictor at `centre`.

# The `numbers` of one `prior`, for the coefficients at these `positions`. A summary describes it
# under the `heading`.
new_part <- function(prior, numbers, positions, default = FALSE, heading = "slopes") {
  list(
    prior = prior, numbers = numbers, positions = positions, default = default, heading = heading
  )
}

# Returns list(rest, named, intercept) of the parts that share out the coefficients. The last is
# NULL if there is no intercept, or if the `rest` covers it.
resolve_priors <- function(priors, source, unit) {
  design <- source$design
  given <- split_priors(priors$slopes, priors$intercept)
  named <- if (!is.null(given$named)) named_parts(given$named, design, source$rows, unit)
  claimed <- unlist(lapply(named, `[[`, "positions"))
  slopes <- setdiff(plain_positions(design), c(design$intercept, claimed))
  rest <- if (is.null(given$rest)) {
    default_part(slopes, claimed, source, unit, c(given$named, list(given$intercept)))
  } else {
    stated_part(given$rest, slopes, source, unit)
  }
  if (length(claimed) > 0) {
    texts <- c("text", "shrunk_text")
    rest$numbers[texts] <- lapply(rest$numbers[texts], sprintf, fmt = "for the rest, %s")
  }
  intercept <- intercept_part(given$intercept, rest, named, source, unit)
  list(rest = rest, named = c(named, unpenalised_parts(source, unit)), intercept = intercept)
}

# Whether it has no entry that a coefficient's name or place picks out.
has_single_values <- function(prior) {
  values <- unclass(prior)[c("mean", "sd", "scale", "cov")]
  !is.null(prior) && all(lengths(values) <= 1) && !any(nzchar(unlist(lapply(values, names))))
}

# In a list, the weak default for those columns of the design's bases that have no penalty.
unpenalised_parts <- function(source, unit) {
  design <- source$design
  free <- unlist(lapply(design$blueprint$bases, function(basis) {
    basis$positions[is_unpenalised(basis)]
  }))
  if (length(free) == 0) {
    return(NULL)
  }
  rows <- source$rows
  found <- resolve_shrinking(ep_ridge(), design, free, unit, rows$summary, rows$probe, integer())
  found$text <- "weak where there is no penalty"
  list(new_part(NULL, found, free, heading = "smooths"))
}

stated_part <- function(prior, slopes, source, unit) {
  design <- source$design
  rows <- source$rows
  found <- kind_of(prior)$resolve(prior, design, slopes, unit, rows$summary, rows$probe)
  new_part(prior, found, c(slopes, if (isTRUE(found$covers_intercept)) design$intercept))
}

# The `slopes` have the sds that they would if none were `claimed` by the `others`.
default_part <- function(slopes, claimed, source, unit, others) {
  design <- source$design
  rows <- source$rows
  all <- sort.int(c(slopes, claimed))
  shrunk <- shrunk_by_default(design, all, rows$summary, source$family, rows$probe)
  shrunk <- shrunk[!shrunk %in% claimed]
  groups <- if (any(design$terms$order > 1)) "order"
  count <- length(design$names) - length(basis_positions(design))
  adaptive <- length(shrunk) > 0 && count < rows$n && !any_mixture(others)
  prior <- if (adaptive) ep_adaptive(groups) else ep_ridge(groups)
  if (length(claimed) > length(slopes)) all <- slopes
  found <- resolve_shrinking(prior, design, all, unit, rows$summary, rows$probe, shrunk)
  found$weak <- found$weak[!found$weak %in% claimed]
  if (length(found$weak) == 0) found["text"] <- list(NULL)
  new_part(prior, found, slopes, default = TRUE)
}

any_mixture <- function(priors) {
  any(vapply(priors, function(one) inherits(one, "ep_prior") && !is.null(kind_of(one)$mixture), NA))
}

# Where the linear predictor lies, and in what units.
response_unit <- function(summary, family) {
  unit <- traits_of(family)$unit(summary)
  list(mean = unit$mean - summary$offset$mean, sd = unit$sd, text = unit$text)
}

# All the parts' entries of one field of their numbers. The `rest` gives those that none covers.
gathered <- function(parts, field) {
  values <- parts$rest$numbers[[field]]
  for (part in parts$named) values[part$positions] <- part$numbers[[field]][part$positions]
  values
}
