# The laws of linear predictors, from draws.
#
# A column for every draw would make predictions slow and large. So draws whose family's parameter
# and random terms' covariances are alike form a group, and a law has a column for each group. Its
# parts are bins of the group's sorted draws, each with their mean and variance.

# Splits the rows of `values` four times, at the mean of the normal scores that vary most. That
# leaves smaller groups in the tails.
draw_groups <- function(values) {
  groups <- list(seq_len(nrow(values)))
  if (ncol(values) == 0 || nrow(values) < 2) {
    return(groups)
  }
  scores <- qnorm(apply(values, 2, rank) / (nrow(values) + 1))
  halves <- function(group) {
    apart <- scale(scores[group, , drop = FALSE], scale = FALSE)
    unname(split(group, apart[, which.max(colSums(apart^2))] > 0))
  }
  for (round in 1:4) groups <- do.call(c, lapply(groups, halves))
  groups
}

group_weights <- function(fit) lengths(sample_of(fit)$groups) / sampling_of(fit)$draws

# A row for each of these draws. It lacks the offset, and the effects of independent new levels.
sampled_predictors <- function(fit, targets, draws) {
  sample <- sample_of(fit)
  eta <- times_rows(fit, sample$coefficients[draws, , drop = FALSE], targets$x)
  if (is.null(targets$terms)) {
    return(eta)
  }
  eta <- eta + t(spread_effects(targets$terms, sample$effects[, draws, drop = FALSE]))
  keyed <- revise(new_draws(NULL, draws), key = as.double(draws))
  bridged <- which(vapply(targets$terms, is_bridged, NA))
  Reduce(`+`, lapply(bridged, new_level_draws, fit, targets$terms, keyed), eta)
}

sampled_linear_law <- function(fit, targets, needed) {
  groups <- sample_of(fit)$groups
  count <- nrow(targets$x)
  bins <- if (needed %in% c("mean", "sd")) 1 else if (length(groups) == 1) 96 else 16
  what <- paste("Predicting", count_of(count, "row"), "from draws")
  check_memory(10 * count * bins * length(groups), what, "Predict fewer at a time")
  each <- lapply(groups, function(group) {
    in_chunks(count, ceiling(2e6 / length(group)), join = rbind, function(some) {
      binned_parts(sampled_predictors(fit, targets_at(targets, some), group), bins)
    })
  })
  by_group <- function(action) do.call(cbind, lapply(each, action))
  mean <- by_group(function(parts) rowSums(part_field(parts, 1) * part_field(parts, 2)))
  law <- new_law(group_weights(fit), mean + targets$offset, by_group(part_variances))
  if (bins > 1) {
    # A new observation's quantiles cost far more under a normal part than at a point.
    spread <- needed != "observation" || !is.null(family_traits(fit)$noise)
    law <- change_parts(revise(law, parts = do.call(cbind, each)), function(weight, mean, var, k) {
      cbind(weight, mean + targets$offset, var * spread)
    })
  }
  added <- lapply(groups, new_level_variances, fit = fit, targets = targets)
  noisy_law(law, matrix(unlist(added), count, length(groups)))
}

# A row of parts for each column of `values`, from bins that are even in the normal scores.
binned_parts <- function(values, bins) {
  size <- nrow(values)
  scores <- qnorm(ppoints(size))
  bin <- pmin(1 + floor(bins * (scores - scores[1]) / max(-2 * scores[1], 1)), bins)
  if (bins > 1) values[] <- values[order(col(values), values, method = "radix")]
  counts <- tabulate(bin, bins)
  means <- matrix(0, bins, ncol(values))
  variances <- means
  means[counts > 0, ] <- rowsum(values, bin) / counts[counts > 0]
  variances[counts > 0, ] <- rowsum((values - means[bin, ])^2, bin) / counts[counts > 0]
  t(rbind(matrix(rep(counts / size, ncol(values)), bins), means, variances))
}

# What the effects of new levels add to the variance of each target, on average over these draws.
new_level_variances <- function(fit, targets, draws) {
  total <- numeric(nrow(targets$x))
  for (t in seq_along(targets$terms)) {
    term <- targets$terms[[t]]
    if (!any(term$fresh > 0) || is_bridged(term)) next
    roots <- do.call(cbind, lapply(draws, component_root, fit = fit, term = t))
    z <- term$z %||% matrix(1, length(total))
    total <- total + (term$fresh > 0) * rowSums((z %*% tcrossprod(roots)) * z) / length(draws)
  }
  total
}
