# The pieces of linear_law() for rows that have random `terms`: see R/block-random-replay.R.

# The rows as the fixed effects see them.
seen_by_fixed <- function(view, targets) {
  random <- view$random
  at_zero <- random$mean - random$slope %*% random$at
  new_targets(
    as.matrix(targets$x) + spread_effects(targets$terms, random$slope),
    targets$offset + c(spread_effects(targets$terms, at_zero))
  )
}

random_piece <- function(view, targets, needs_var) {
  piece <- fixed_piece(view, seen_by_fixed(view, targets), needs_var)
  if (needs_var) piece$var <- piece$var + known_var(view, targets) + fresh_var(view, targets)
  piece
}

# Given the fixed effects: that of the levels which the fit saw, and that of new ones.
known_var <- function(view, targets) {
  cpp_random_variances(given_fixed(view), engine_terms(targets$terms), nrow(targets$x), view$on)
}

fresh_var <- function(view, targets) {
  Reduce(`+`, Map(function(term, root) {
    ((term$fresh %||% 0) > 0) * rowSums(((term$z %||% 1) %*% root)^2)
  }, targets$terms, view$random$roots))
}

# More tables than this, over all components, give way to shapes.
most_level_tables <- 2e5

# Such a row has two sources of shape: its fixed effects, and the law of its level of the largest
# grouping factor. Their third cumulants add up, and a table is that of the stronger, blurred by the
# rest.
shaped_random_piece <- function(piece, view, fit, targets, needed, weight) {
  piece$unshaped <- 0 * piece$var
  if (!corrects(fit$control, fit$family) || !any(piece$var > narrow_var(fit$family))) {
    return(piece)
  }
  seen <- seen_by_fixed(view, targets)
  fixed <- shaped_piece(fixed_piece(view, seen, TRUE), view, fit, seen, needed, weight)
  limit <- table_limits[[if (needed == "quantiles") "quantile" else "mean"]]
  own <- level_shapes(view, fit, targets, limit)
  var <- pmax.int(piece$var, 1e-300)
  from_fixed <- (fixed$skewness %||% 0) * (fixed$var / var)^1.5
  from_level <- own$skewness * (own$loading / sqrt(var))^3
  piece$skewness <- from_fixed + from_level
  piece$tables <- vector("list", length(var))
  strong <- strength(piece) > min(limit, 1) & piece$mean > -Inf
  by_fixed <- which(strong & has_table(fixed) & abs(from_fixed) > abs(from_level))
  piece$tables[by_fixed] <- cpp_blur_tables(
    fixed$tables[by_fixed], rep(1, length(by_fixed)), 0 * by_fixed,
    pmax.int(var - fixed$var, 0)[by_fixed]
  )
  by_level <- which(strong & lengths(own$cells) > 0 & abs(from_level) >= abs(from_fixed))
  if (length(by_level) * length(fit$posterior$weight) <= most_level_tables) {
    piece$tables[by_level] <- cpp_blur_tables(
      own$cells[by_level], own$loading[by_level], piece$mean[by_level],
      pmax.int(var - own$loading^2, 0)[by_level]
    )
  }
  # The other factors' effects are taken as normal.
  piece$unshaped <- var - fixed$var - fresh_var(view, targets) - own$loading^2
  piece
}

# For each row, list(loading, skewness, cells). The last are NULL for a strength below `limit`.
level_shapes <- function(view, fit, targets, limit) {
  near <- Filter(function(term) term$near, targets$terms)
  level <- do.call(pmax.int, lapply(near, `[[`, "level"))
  distinct <- unique(level[level > 0])
  found <- cpp_random_shapes(
    given_fixed(view), component_likelihood(fit, view), view$sites, engine_terms(targets$terms),
    level, distinct, limit / strength(list(skewness = 1)), view$on
  )
  place <- match(level, distinct, length(distinct) + 1)
  list(
    loading = found$loading, skewness = c(found$skewness, 0)[place],
    cells = c(found$cells, list(NULL))[place]
  )
}
