# Importance sampling of the unknowns, on an even set of points that uses no random numbers.
#
# A proposal takes independent logistic scores of variance one through the `root` of a correlation
# matrix, and then each score s to middle + scale * (s + skew * (sqrt(1 + s^2) - 1)). Its tails are
# exponential, as that of the logarithm of an sd is towards zero.

first_proposal <- function(peaks) {
  top <- peaks[[1]]
  apart <- do.call(pmax, lapply(peaks, function(peak) abs(peak$theta - top$theta)))
  list(
    middle = top$theta, scale = pmax(pmin(1 / sqrt(top$information), 1), apart),
    skew = 0 * top$theta, root = diag(length(apart))
  )
}

# The multiples of the inverse powers of the root of x^(count + 1) = x + 1 fill a cube evenly.
even_logistic <- function(size, count) {
  base <- 2
  for (step in 1:40) base <- (1 + base)^(1 / (count + 1))
  uniform <- (0.5 + seq_len(size) %o% base^-seq_len(count)) %% 1
  uniform <- pmin(pmax(uniform, 0.25 / size), 1 - 0.25 / size)
  unit <- sqrt(3) / pi
  list(scores = unit * qlogis(uniform), log_density = rowSums(log(uniform * (1 - uniform) / unit)))
}

# A sample of equal weights. A point beyond the bounds has the `log_density` Inf, and so no weight
# once it is weighed.
draw_unknowns <- function(proposal, unknowns, base) {
  size <- nrow(base$scores)
  each <- function(values) rep(values, each = size)
  scores <- base$scores %*% proposal$root
  bend <- sqrt(1 + scores^2)
  thetas <- each(proposal$middle) +
    each(proposal$scale) * (scores + each(proposal$skew) * (bend - 1))
  log_density <- base$log_density - sum(log(diag(proposal$root) * proposal$scale)) -
    rowSums(log1p(each(proposal$skew) * scores / bend))
  inside <- pmin(pmax(thetas, each(unknowns$lower)), each(unknowns$upper))
  log_density[rowSums(inside != thetas) > 0] <- Inf
  list(
    proposal = proposal, base = base, thetas = inside, log_density = log_density,
    weight = rep(1 / size, size)
  )
}

# `height` is the log posterior at each point.
weigh_sample <- function(sample, height) {
  logs <- height - sample$log_density
  total <- log_sum_exp(logs)
  weight <- exp(logs - total)
  sample[c("height", "weight", "log_mass", "effective")] <- list(
    height, weight, total - log(length(logs)), 1 / sum(weight^2)
  )
  sample
}

# Weighs the sample by the function `height_of`, and moves its proposal for as long as that helps.
adapt_sample <- function(sample, height_of, unknowns) {
  sample <- weigh_sample(sample, height_of(sample$thetas))
  for (round in 1:12) {
    before <- sample$effective
    if (before > 0.6 * length(sample$weight)) break
    moved <- draw_unknowns(matched_proposal(sample), unknowns, sample$base)
    moved <- weigh_sample(moved, height_of(moved$thetas))
    if (moved$effective > min(before, 100) || before < 30) sample <- moved
    if (before > 100 && moved$effective < 1.2 * before) break
  }
  sample
}

# Weights that rest on a few points are flattened first, so that no scale collapses.
matched_proposal <- function(sample) {
  weight <- sample$weight + 1e-300 * is.finite(sample$log_density)
  for (round in 1:12) {
    if (sum(weight)^2 / sum(weight^2) < 30 + 3 * ncol(sample$thetas)) weight <- sqrt(weight)
  }
  ends <- weighted_quantiles(sample$thetas, weight / sum(weight), c(0.05, 0.5, 0.95))
  score <- qlogis(0.95) * sqrt(3) / pi
  scale <- pmax((ends[3, ] - ends[1, ]) / (2 * score), 1e-9)
  skew <- (ends[3, ] + ends[1, ] - 2 * ends[2, ]) / (2 * scale * (sqrt(1 + score^2) - 1))
  list(
    middle = ends[2, ], scale = 1.1 * scale, skew = pmin(pmax(skew, -0.7), 0.7),
    root = correlation_root(sample$thetas, weight)
  )
}

correlation_root <- function(values, weight) {
  covariance <- cov.wt(values, weight, method = "ML")$cov
  chol(cov2cor(covariance + diag(1e-6 * diag(covariance) + 1e-200, ncol(values))))
}

# A row for each probability, and a column for each of `values`.
weighted_quantiles <- function(values, weight, probabilities) {
  matrix(vapply(seq_len(ncol(values)), function(j) {
    order <- order(values[, j])
    below <- cumsum(weight[order]) - weight[order] / 2
    cell <- findInterval(probabilities, cummax(below), all.inside = TRUE)
    share <- (probabilities - below[cell]) / pmax.int(below[cell + 1] - below[cell], 1e-300)
    share <- pmin.int(pmax.int(share, 0), 1)
    (1 - share) * values[order[cell], j] + share * values[order[cell + 1], j]
  }, probabilities), length(probabilities))
}

# A table of each column. Its quantiles are smoothed between some scores, and go on straight beyond.
sample_tables <- function(values, weight) {
  scores <- seq(-3, 3, 0.5)
  quantiles <- weighted_quantiles(values, weight, pnorm(scores))
  lapply(seq_len(ncol(values)), function(j) {
    score_table(splinefun(scores, quantiles[, j] + 1e-10 * scores, "monoH.FC")(table_scores))
  })
}

# Nodes of equal weight, a row each, with the mean and the covariance of the sample. They are more
# as the features vary more, since the coefficients' sds follow those.
node_places <- function(sample, features, survey) {
  unknowns <- survey$unknowns
  weight <- sample$weight
  count <- ncol(sample$thetas)
  seen <- features(sample$thetas)[, !is_correlation(unknowns), drop = FALSE]
  sway <- sqrt(max(diag(cov.wt(seen, weight, method = "ML")$cov)))
  scores <- if (sway < 0.05 || (survey$costly && sway < 0.15)) {
    hartley(count + 1)[, -1, drop = FALSE]
  } else if (sway < 0.3 || survey$costly) {
    rbind(hartley(count), -hartley(count))
  } else {
    even_scores(if (sway < 0.4) 24 else 64, count)
  }
  size <- nrow(scores)
  middle <- weighted_quantiles(sample$thetas, weight, 0.5)[1, ]
  soft <- soften(unknowns, sample$thetas, middle)
  scores <- scores %*% correlation_root(soft, weight)
  moments <- cov.wt(soft, weight, method = "ML")
  places <- vapply(seq_len(count), function(j) {
    at <- c(weighted_quantiles(soft[, j, drop = FALSE], weight, pnorm(scores[, j])))
    at <- at - mean(at)
    at <- moments$center[j] + at * sqrt(moments$cov[j, j] / max(mean(at^2), 1e-300))
    pmin.int(pmax.int(at, min(soft[weight > 1e-6, j])), max(soft[weight > 1e-6, j]))
  }, numeric(size))
  harden(unknowns, matrix(places, size), middle)
}

# Its columns are orthogonal with mean square one, and the first is constant.
hartley <- function(size) {
  angle <- 2 * pi / size * tcrossprod(seq_len(size) - 1)
  cos(angle) + sin(angle)
}

# Each spread as log(1 + spread / its value at `middle`), which has no long tail towards zero.
soften <- function(unknowns, thetas, middle) {
  for (j in which(!is_correlation(unknowns))) {
    thetas[, j] <- softplus(unknowns$exponent[j] * (thetas[, j] - middle[j]))
  }
  thetas
}

softplus <- function(x) pmax.int(x, 0) + log1p(exp(-abs(x)))

harden <- function(unknowns, soft, middle) {
  for (j in which(!is_correlation(unknowns))) {
    theta <- middle[j] + (soft[, j] + log(-expm1(-soft[, j]))) / unknowns$exponent[j]
    soft[, j] <- within_bounds(unknowns, theta, j)
  }
  soft
}
