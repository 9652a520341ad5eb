# Which slopes the default prior shrinks. ?ep_default_prior states the rule.

fewest_shrunk <- 20
largest_spared <- 5

shrunk_by_default <- function(design, slopes, summary, family, probe) {
  rows_each <- effective_rows(summary) / length(slopes)
  if (length(slopes) < fewest_shrunk || rows_each >= 10) {
    return(integer())
  }
  terms <- design$terms
  term <- terms$assign[slopes] %||% seq_along(slopes)
  categorical <- !is.na(design$step[slopes]) | (terms$categorical[term] %||% FALSE)
  main <- if (is.null(terms)) rep(TRUE, length(slopes)) else terms$order[term] == 1
  unspared <- function(kind) {
    if (sum(kind) < fewest_shrunk) {
      return(integer())
    }
    columns <- slopes[kind]
    columns[!spared(columns, term[kind], main[kind], design, summary, probe)]
  }
  # A fixed effect for each level is sound with few rows, unless each row is one binary outcome.
  few_for_levels <- rows_each < 1.5 || families[[family$name]]$kind == "binary"
  sort(c(unspared(!categorical), if (few_for_levels) unspared(categorical)))
}

# Small main effects are what people read, so a few of them are not shrunk with the rest.
spared <- function(columns, term, main, design, summary, probe) {
  size <- tabulate(term)[term]
  small <- main & size <= largest_spared
  loose <- which(main & size == 1 & !is.na(design$step[columns]))
  # The search for factors among dummies takes a square matrix of them.
  if (sum(small) >= fewest_shrunk && length(loose) > largest_spared && length(loose) <= 2000) {
    factor <- factors_among(columns[loose], design, summary, probe)
    small[loose] <- tabulate(factor)[factor] <= largest_spared
  }
  small & sum(small) < fewest_shrunk
}

# Sorts columns of two values into factors: sets of which no row has two at their higher value. A
# matrix of dummies then gets the prior of the formula that made it.
factors_among <- function(columns, design, summary, probe) {
  low <- c(if (design$add_ones) 1, summary$columns$low)
  together <- probe$cross(columns, low, 1 / design$step)$products
  overlap <- together > 1e-9 * diag(together)
  factor <- integer(length(columns))
  for (j in order(colSums(overlap))) {
    factor[j] <- match(0L, tabulate(factor[overlap[, j]], max(factor) + 1L))
  }
  factor
}
