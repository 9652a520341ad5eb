# Gives draws from the normal laws their mixtures' marginals, with the dependence that they had.

# `draws` are from normal_component_draws(), of the coefficients at `positions`. The centred
# intercept stays, so the one that is reported moves against the slopes, and by a normal for those
# not drawn.
draws_of_mixture <- function(draws, fit, positions) {
  posterior <- fit$posterior
  before <- draws$values
  distinct <- which(!duplicated(positions))
  mixed <- distinct[posterior$group[positions[distinct]] > 0]
  values <- before
  if (is.null(posterior$components[[1]]$mixture$picks)) {
    values[, mixed] <- by_quantiles(before[, mixed, drop = FALSE], fit, positions[mixed])
  } else {
    for (k in unique(draws$component)) {
      own <- draws$component == k
      values[own, mixed] <- by_picks(
        before[own, mixed, drop = FALSE], posterior$components[[k]], positions[mixed]
      )
    }
  }
  at <- distinct[positions[distinct] == intercept_of(fit)]
  if (length(at) > 0) {
    values[, at] <- values[, at] - (values - before) %*% posterior$centre[positions]
    excess <- pooled(lapply(posterior$components, `[[`, "excess"), posterior$weight)
    unseen <- sum((posterior$centre^2 * excess)[-positions])
    if (unseen > 0) values[, at] <- values[, at] + sqrt(unseen) * rnorm(nrow(values))
  }
  if (anyDuplicated(positions)) values[, match(positions, positions), drop = FALSE] else values
}

# Each draw goes from its quantile in the law that it has to the same one in its coefficient's own.
by_quantiles <- function(values, fit, positions) {
  scores <- seq(-4.5, 4.5, length.out = if (length(positions) > 1000) 61 else 241)
  from <- law_quantiles(normal_prior_law(fit, positions), scores)
  to <- law_quantiles(coefficient_law(fit, positions), scores)
  for (j in seq_along(positions)) {
    bin <- findInterval(values[, j], cummax(from[j, ]), all.inside = TRUE)
    share <- (values[, j] - from[j, bin]) / pmax(diff(from[j, ])[bin], 1e-300)
    # Nothing lies between a spike and the slab beside it.
    spike <- to[j, bin] == 0 | to[j, bin + 1] == 0
    share <- pmin(pmax(ifelse(spike, round(share), share), 0), 1)
    values[, j] <- (1 - share) * to[j, bin] + share * to[j, bin + 1]
  }
  values
}

# Each single effect picks one column or none, so rivals are not drawn together. What a column's
# chance has beyond the stored picks is drawn on its own.
by_picks <- function(values, component, positions) {
  count <- nrow(values)
  picks <- component$mixture$picks
  parts <- component$mixture$parts[positions, , drop = FALSE]
  place <- match(picks$column, positions)
  unpicked <- rep(1, length(positions))
  picked <- matrix(FALSE, count, length(positions))
  for (own in split(seq_along(place), picks$effect)) {
    chosen <- place[own][findInterval(runif(count), cumsum(picks$chance[own])) + 1]
    picked[cbind(seq_len(count), chosen)[!is.na(chosen), , drop = FALSE]] <- TRUE
    own <- own[!is.na(place[own])]
    unpicked[place[own]] <- unpicked[place[own]] * (1 - picks$chance[own])
  }
  rest <- 1 - parts[, 1] / pmax(unpicked, 1e-12)
  for (j in seq_along(positions)) {
    part <- 1 + (picked[, j] | runif(count) < rest[j])
    score <- (values[, j] - component$mean[positions[j]]) / sqrt(component$var[positions[j]])
    values[, j] <- parts[j, 2 + part] + sqrt(parts[j, 4 + part]) * score
  }
  values
}
