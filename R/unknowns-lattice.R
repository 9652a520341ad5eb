# The rule for three or more unknowns: importance sampling on a fixed, even set of points.
#
# Each unknown is the quantile, in its own law through the highest peak, of a normal score. The
# scores start with the correlations of that peak, and two rounds of loose runs move their mean and
# covariance towards the posterior's. Every unknown takes as many values as there are points, so the
# rule follows long tails, which a design of a few levels would cut off.

lattice_rule <- function(survey, peaks) {
  top <- peaks[[1]]
  count <- length(top$theta)
  covariance <- cov2cor(survey$curvature(1))
  lines <- lapply(seq_len(count), function(j) {
    profile_line(survey, top$theta, j, top$theta[j], first_width(peaks, j))
  })
  if (any(lengths(lines) == 0)) {
    return(NULL)
  }
  maps <- lapply(lines, function(line) {
    splinefun(map_scores, law_quantiles(table_law(line$table), map_scores), "monoH.FC")
  })
  points <- even_scores(if (survey$costly) 32 else 64, count)
  scores <- list(mean = numeric(count), covariance = solve(covariance + diag(0.01, count)))
  for (round in 1:2) {
    sample <- weigh_points(points, scores, maps, survey$unknowns, survey$look)
    if (is.null(sample)) {
      return(NULL)
    }
    scores <- moved_scores(scores, sample)
    if (sample$effective > 0.8 * nrow(points)) break
  }
  visit <- function(theta) within_precision(survey$visit(theta))
  # An interval's end rests on the few points that are far out.
  if (!survey$costly) points <- even_scores(128, count)
  sample <- weigh_points(points, scores, maps, survey$unknowns, visit)
  if (is.null(sample)) {
    return(NULL)
  }
  scores <- moved_scores(scores, sample)
  kept <- which(sample$weight > 1e-4)
  list(
    nodes = sample$found[kept], weight = sample$weight[kept] / sum(sample$weight[kept]),
    log_mass = sample$log_mass, complete = sample$effective >= 4,
    tables = lapply(seq_len(count), function(j) {
      edges <- maps[[j]](scores$mean[j] + sqrt(scores$covariance[j, j]) * table_scores)
      score_table(within_bounds(survey$unknowns, edges, j))
    })
  )
}

# Beyond these a map goes on in a straight line.
map_scores <- seq(-3.5, 3.5, 0.25)

# Standard normal scores in mirrored pairs, with no correlation. Each column of the first half
# orders the same quantiles by the multiples of the root of a prime.
even_scores <- function(size, count) {
  half <- max(size / 2, 2 * count)
  numbers <- 2:(20 * count)
  primes <- setdiff(numbers, numbers %o% 2:ceiling(sqrt(20 * count)))[seq_len(count)]
  ranks <- apply((seq_len(half)^2 %o% sqrt(primes)) %% 1, 2, rank)
  scores <- qnorm((ranks - 0.5) / (2 * half)) * ifelse(ranks %% 2 == 0, 1, -1)
  found <- svd(scores)
  scores <- sqrt(half) * tcrossprod(found$u, found$v)
  rbind(scores, -scores)
}

# Runs EP at each point. Returns what was `found`, and the `scores` with their importance weights.
weigh_points <- function(points, scores, maps, unknowns, run) {
  root <- chol(scores$covariance)
  moved <- points %*% root + rep(scores$mean, each = nrow(points))
  mapped <- function(deriv) {
    vapply(seq_along(maps), function(j) maps[[j]](moved[, j], deriv), moved[, 1])
  }
  theta <- mapped(0)
  found <- lapply(seq_len(nrow(theta)), function(i) {
    if (all(theta[i, ] == within_bounds(unknowns, theta[i, ]))) run(theta[i, ])
  })
  logs <- vapply(found, function(point) point$height %||% -Inf, 0) + sum(log(diag(root))) +
    rowSums(log(pmax(mapped(1), 0)) - dnorm(points, log = TRUE))
  if (is.finite(max(logs))) {
    weight <- exp(logs - max(logs))
    list(
      found = found, scores = moved, weight = weight / sum(weight),
      log_mass = max(logs) + log(mean(weight)), effective = sum(weight)^2 / sum(weight^2)
    )
  }
}

# The weighted moments, held towards the last ones as far as the sample is small.
moved_scores <- function(scores, sample) {
  found <- cov.wt(sample$scores, sample$weight, method = "ML")
  trust <- sample$effective / (sample$effective + length(scores$mean))
  list(
    mean = scores$mean + trust * (found$center - scores$mean),
    covariance = scores$covariance + trust * (found$cov - scores$covariance)
  )
}
