# Random terms whose sd the data cannot tell.
#
# A binary or ordinal response has no scale of its own, so only the agreement of observations within
# a level says how large its effect is. With none, a larger sd and larger slopes fit as well as
# smaller ones, and the priors choose between them.

# The latent correlation of so many binary pairs has a standard error of about 0.25.
fewest_pairs <- 40

# For each term, the number of pairs of observations that share a level or are neighbours in a
# structure; Inf for other families.
pairs_in_levels <- function(terms, response, family) {
  if (!traits_of(family)$lacks_scale(response)) {
    return(rep(Inf, length(terms)))
  }
  counts <- row_counts(response) %||% 1
  # Fractional weights are those of single observations.
  counts <- pmax(floor(counts + 1e-8), counts > 0)
  vapply(terms, function(term) {
    sum(choose(rowsum(rep_len(counts, length(term$level)), term$level), 2)) +
      term$structure$neighbours %||% 0
  }, 0)
}

describe_unidentified <- function(term, pairs) {
  paste0(
    "The data cannot determine ", list_some(sd_names(term)), ": ",
    if (pairs == 0) "no two" else paste("only", count_of(pairs, "pair"), "of"),
    " binary or ordinal observations ", if (pairs == 1) "shares" else "share", " a level of ",
    list_names(term$group), ". That sd rests on the priors, and so does the size of every slope."
  )
}

# A user who states the prior of the sds gets only the summary's note.
check_identified <- function(terms, response, family, prior) {
  pairs <- pairs_in_levels(terms, response, family)
  for (t in which(pairs < fewest_pairs & is.null(prior$sd))) {
    warn(
      "identification", describe_unidentified(terms[[t]], pairs[t]), " Leave the term out, or ",
      "state what is known of its sd in `prior_random = ep_random(sd = )`."
    )
  }
}
