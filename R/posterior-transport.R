# Gives normal draws the corrected marginals.
#
# Each skewed coefficient in turn is moved, by its rank, to a sample of its own marginal, and the
# others move with it by their regression on it. So a combination that the data fix closely stays
# fixed, which it would not if each coefficient were transformed alone.

most_reshaped <- 200
fewest_ranked <- 500

# The values of `draws` of all coefficients, from the normal components, with the moves that
# src/posterior/row_moves.h describes.
skewed_along_rows <- function(draws, fit) {
  values <- draws$values
  all <- views(fit)
  for (k in unique(draws$component)) {
    if (is.null(all[[k]]$skewed)) next
    own <- draws$component == k
    moves <- cpp_row_moves(all[[k]], values[own, , drop = FALSE])
    if (!is.null(moves)) values[own, ] <- values[own, ] + moves
  }
  values
}

# `normal` are draws of the coefficients at `positions` from the normal components, and `values` are
# those or what skewed_along_rows() made of them.
reshape_draws <- function(values, normal, fit, positions) {
  law <- normal_prior_law(fit, positions)
  if (is.null(law$skewness)) {
    return(values)
  }
  size <- c((abs(law$skewness) + has_table(law)) %*% law$weight)
  chosen <- which(size > 0.05 & !duplicated(positions))
  chosen <- rev(utils::head(chosen[order(-round(size[chosen], 4))], most_reshaped))
  if (length(chosen) == 0) {
    return(values)
  }
  slopes <- cross_covariance(fit, positions[chosen])[positions, , drop = FALSE]
  slopes <- t(slopes) / law_var(law)[chosen]
  pool <- normal[, chosen, drop = FALSE]
  if (nrow(pool) < fewest_ranked) {
    more <- normal_component_draws(fit, fewest_ranked - nrow(pool), positions[chosen])
    pool <- rbind(pool, more$values)
  }
  targets <- marginal_samples(pool, law_rows(law, chosen))
  pool[seq_len(nrow(values)), ] <- values[, chosen]
  rounds <- if (is.null(law$tables) || length(chosen) > 30) 2 else 6
  moves <- ranked_moves(pool, targets, slopes[, chosen, drop = FALSE], rounds)
  values + multiply(moves[seq_len(nrow(values)), , drop = FALSE], slopes, on = fit_machine(fit))
}

# The move of each column of `pool` that takes it to its sorted `targets`, when column j follows the
# move of column i with slopes[i, j].
ranked_moves <- function(pool, targets, slopes, rounds) {
  moves <- 0 * pool
  for (j in rep(seq_len(ncol(pool)), rounds)) {
    now <- pool[, j] + drop(moves %*% slopes[, j])
    ranked <- order(now)
    moves[ranked, j] <- moves[ranked, j] + targets[, j] - now[ranked]
  }
  moves
}

# Adds `shifts` to some draws, which keeps their variances but not their skewness. So the columns
# that shift most then go back to their marginals. A spike at zero stays there.
shifted_draws <- function(values, shifts, on) {
  shifted <- values + shifts
  spread <- function(columns) colSums(less_centre(columns, colMeans(columns))^2)
  share <- spread(shifts) / spread(values) * (colSums(values == 0) == 0)
  chosen <- rev(utils::head(order(-share), min(sum(share > 0.05, na.rm = TRUE), 30)))
  if (length(chosen) > 0 && nrow(values) >= fewest_ranked) {
    pool <- shifted[, chosen, drop = FALSE]
    centred <- less_centre(pool, colMeans(pool))
    slopes <- multiply(centred, shifted, t_left = TRUE, on = on) / spread(pool)
    targets <- apply(values[, chosen, drop = FALSE], 2, sort)
    moves <- ranked_moves(pool, targets, slopes[, chosen, drop = FALSE], 2)
    shifted <- shifted + multiply(moves, slopes, on = on)
  }
  shifted * (values != 0)
}

# Each column of `pool`, sorted, and taken from the quantiles of the normal components to those of
# the corrected `law`.
marginal_samples <- function(pool, law) {
  scores <- seq(-4, 4, 0.2)
  from <- law_quantiles(new_law(law$weight, law$mean, law$var), scores)
  to <- law_quantiles(law, scores)
  vapply(seq_len(ncol(pool)), function(j) {
    splinefun(from[j, ], to[j, ], "monoH.FC", ties = mean)(sort(pool[, j]))
  }, pool[, 1])
}
