# A prior in the data's own units, as numbers for a design.

resolve_normal <- function(prior, design, slopes, unit, summary, probe) {
  mean <- spread_entries(prior$mean, "mean", design, slopes, rest = 0)
  correlation <- NULL
  if (!is.null(prior$cov)) {
    placed <- place_covariance(prior$cov, design, slopes)
    sd <- placed[c("values", "covers")]
    correlation <- placed$correlation
  } else if (!is.null(prior$sd)) {
    sd <- spread_entries(prior$sd, "sd", design, slopes)
  } else {
    sd <- plain_weak_sds(design, unit)
  }
  covers <- mean$covers || sd$covers
  if (covers && anyNA(cbind(mean$values, sd$values)[plain_positions(design), ])) {
    abort(
      "prior", "The prior has a", if (mean$covers) " mean but no sd" else "n sd but no mean",
      " for the intercept. Give both, or use `prior_intercept`."
    )
  }
  own <- c(slopes, if (covers) design$intercept)
  improper <- own[sd$values[own] == Inf]
  text <- function(positions, ...) {
    if (length(positions) > 0) describe_normal(mean$values[positions], sd$values[positions], ...)
  }
  list(
    mean = mean$values, group = integer(length(design$sd)), centre = design$mean,
    sd = replace(sd$values, improper, improper_sds(improper, design, unit, summary, probe)),
    correlation = correlation, covers_intercept = covers, improper = improper,
    text = text(slopes, !is.null(correlation)), intercept_text = text(own[!own %in% slopes])
  )
}

# See R/fit-improper.R.
improper_factor <- 1e5

improper_sds <- function(positions, design, unit, summary, probe) {
  sd <- numeric(length(positions))
  slope <- positions != design$intercept
  if (any(slope)) sd[slope] <- weak_prior(positions[slope], design, unit, summary, probe)$sd
  # An intercept that is not centred must also undo the slopes' part at the predictors' means.
  sd[!slope] <- abs(unit$mean) + 10 * unit$sd + sum(sd * abs(design$mean[positions]))
  improper_factor * sd
}

plain_weak_sds <- function(design, unit) {
  scaled <- 2.5 * unit$sd / spread_or_size(design$sd, design$mean)
  list(values = replace(scaled, design$intercept, NA), covers = FALSE)
}

resolve_long_tailed <- function(prior, design, slopes, unit, summary, probe) {
  centre <- design$mean
  if (!is.null(prior$scale)) {
    scale <- spread_entries(prior$scale, "scale", design, slopes)
  } else {
    scale <- plain_weak_sds(design, unit)
    if (length(slopes) > 0 && length(slopes) < summary$rows) {
      weak <- weak_prior(slopes, design, unit, summary, probe)
      scale$values[slopes] <- weak$sd
      centre[slopes] <- weak$centre
    }
  }
  covered <- c(slopes, if (scale$covers) design$intercept)
  text <- function(positions) {
    prior$scale <- scale$values[positions]
    if (length(positions) > 0) kind_of(prior)$text(prior)
  }
  list(
    mean = numeric(length(centre)), sd = scale$values,
    group = replace(integer(length(centre)), covered, 1L), centre = centre,
    covers_intercept = scale$covers, shrunk_text = text(slopes),
    intercept_text = text(setdiff(covered, slopes))
  )
}

# Returns list(values, covers): a value for each coefficient, NA for an intercept that has none, and
# whether the intercept had an entry of its own.
spread_entries <- function(entries, name, design, slopes, rest = NA_real_) {
  count <- length(design$names)
  if (any(nzchar(names(entries)))) {
    return(spread_named(entries, name, design, slopes, rest))
  }
  all <- plain_positions(design)
  if (!length(entries) %in% c(1, length(slopes), length(all))) {
    refuse_length(name, length(entries), design)
  }
  at <- if (length(entries) %in% c(1, length(all))) all else slopes
  values <- replace(rep(NA_real_, count), at, as.double(entries))
  list(values = values, covers = design$intercept > 0 && length(entries) == length(all))
}

# A stated prior is for these coefficients. The bases' columns follow them.
plain_positions <- function(design) seq_len(length(design$names) - length(basis_positions(design)))

refuse_length <- function(name, given, design) {
  names <- design$names[plain_positions(design)]
  abort(
    "prior", "The prior's `", name, "` has ", count_of(given, "value"), ", but the model has ",
    count_of(length(names), "coefficient"), if (design$intercept > 0) " with its intercept", ": ",
    list_names(names), "."
  )
}

spread_named <- function(entries, name, design, slopes, rest) {
  labels <- names(entries)
  if (anyDuplicated(labels)) {
    abort("prior", "The prior's `", name, "` must not repeat a name or have two unnamed entries.")
  }
  if (!all(nzchar(labels))) rest <- entries[[which(!nzchar(labels))]]
  entries <- entries[nzchar(labels)]
  chosen <- match_coefficients(names(entries), design, paste0("The prior's `", name, "`"))
  values <- as.double(ifelse(is.na(chosen), rest, entries[chosen]))
  if (anyNA(values[slopes])) {
    abort(
      "prior", "The prior's `", name, "` has no entry for ",
      list_names(design$names[slopes][is.na(values[slopes])]),
      ". Add one unnamed entry for the rest."
    )
  }
  list(values = values, covers = design$intercept > 0 && !is.na(chosen[design$intercept]))
}

# Returns the sds, whether they cover the intercept, and the correlation of all coefficients (NULL
# if there is none).
place_covariance <- function(cov, design, slopes) {
  count <- length(design$names)
  all <- plain_positions(design)
  if (!nrow(cov) %in% c(length(slopes), length(all))) refuse_length("cov", nrow(cov), design)
  positions <- if (nrow(cov) == length(all)) all else slopes
  labels <- colnames(cov) %||% rownames(cov)
  if (!is.null(labels)) {
    order <- match(design$names[positions], repair_names(labels, nrow(cov)))
    if (anyNA(order)) {
      abort(
        "prior", "The names of `cov` lack ", list_names(design$names[positions][is.na(order)]), "."
      )
    }
    cov <- cov[order, order, drop = FALSE]
  }
  values <- replace(rep(NA_real_, count), positions, sqrt(diag(cov)))
  correlation <- NULL
  if (sum(cov != 0) > nrow(cov)) {
    correlation <- diag(count)
    correlation[positions, positions] <- cov / tcrossprod(values[positions])
  }
  list(values = values, covers = length(positions) > length(slopes), correlation = correlation)
}
