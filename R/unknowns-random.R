# The unknowns of random terms. Those of term t have the group -t: first the logs of its k sds, and
# then the atanh of its partial correlations, column by column of the lower triangle.
#
# With z those partial correlations, the correlation matrix has the Cholesky factor
#   L[i, j] = z[i, j] prod(sqrt(1 - z[i, l]^2)) over l < j, with z[i, i] = 1.
# Under LKJ(eta) they are independent, and (1 + z[i, j]) / 2 is beta with both of its
# shapes equal to eta + (k - 1 - j) / 2.
#
# Functions of `thetas` take a row for each point, and give arrays of points by k by k.

# A correlation stays within tanh() of this, which is 1 - 2e-7.
widest_atanh <- 8

unknown_covariances <- function(model) {
  terms <- model$design$random
  prior <- model$prior$random
  each <- lapply(seq_along(terms), function(t) {
    mean <- prior$sd[[t]]
    unit <- model$prior$unit / terms[[t]]$spread
    widest <- pmax(traits_of(model$family)$widest_scale * unit, mean)
    sds <- new_unknowns(
      sd_names(terms[[t]]), pmin(mean, unit) / 1.5, 1e-12 * pmin(mean, unit), widest,
      power = 0.5, escape = 0.01, negligible = 1e-16, group = -t, unit = mean, df = Inf,
      centre = terms[[t]]$centre
    )
    pairs <- lower_pairs(length(mean))
    Map(c, sds, new_unknowns(
      correlation_names(terms[[t]]), 1, exp(-widest_atanh), exp(widest_atanh),
      power = 100, group = -t, df = Inf, lkj = prior$lkj + (length(mean) - 1 - pairs[, 2]) / 2
    ))
  })
  unknowns <- do.call(Map, c(list(c), each))
  unknowns$name <- unlist(covariance_names(terms))
  unknowns
}

lower_pairs <- function(k) which(lower.tri(diag(k)), arr.ind = TRUE)

sd_names <- function(term) {
  slopes <- ifelse(term$columns == "(Intercept)", "", paste0(":", term$columns))
  paste0("sd[", term$group, slopes, "]")
}

correlation_names <- function(term) {
  pairs <- lower_pairs(length(term$columns))
  sprintf("cor[%s:%s,%s]", term$group, term$columns[pairs[, 2]], term$columns[pairs[, 1]])
}

# Those of each term's unknowns, as ep_hyper() has them.
covariance_names <- function(terms) {
  names <- lapply(terms, function(term) c(sd_names(term), correlation_names(term)))
  unname(split(make.unique(as.character(unlist(names))), rep(seq_along(names), lengths(names))))
}

is_random <- function(unknowns) unknowns$group < 0

is_correlation <- function(unknowns) !is.na(unknowns$lkj)

# The positions of each term's unknowns.
term_unknowns <- function(unknowns) {
  lapply(seq_len(-min(unknowns$group, 0)), function(t) which(unknowns$group == -t))
}

# From the count of a term's unknowns, k (k + 1) / 2.
width_from <- function(count) floor(sqrt(2 * count))

# The lower triangular roots of one term's covariance.
covariance_roots <- function(thetas) {
  k <- width_from(ncol(thetas))
  roots <- array(0, c(nrow(thetas), k, k))
  rest <- exp(thetas[, seq_len(k), drop = FALSE])
  place <- k
  for (j in seq_len(k)) {
    roots[, j, j] <- rest[, j]
    for (i in seq_len(k - j) + j) {
      place <- place + 1
      roots[, i, j] <- rest[, i] * tanh(thetas[, place])
      rest[, i] <- rest[, i] / cosh(thetas[, place])
    }
  }
  roots
}

root_at <- function(theta) {
  if (length(theta) == 1) matrix(exp(theta)) else covariance_roots(matrix(theta, 1))[1, , ]
}

# Entry (i, j) of each root's covariance.
covariance_entry <- function(roots, i, j) {
  total <- 0
  for (l in seq_len(dim(roots)[3])) total <- total + roots[, i, l] * roots[, j, l]
  total
}

# What a run of EP says of one term's unknowns; `sums` are the TermSlopes of src/grouped/joint.h.
# Each unknown changes one row of the root R. With A = R^-1 dR, its gradient is
# tr((signal - freedom) A). Its information is the sum over the levels of tr((F (A + A'))^2) / 2,
# for F a level's freedom, taken as if a number of them were alike and the rest had none.
term_slopes <- function(theta, sums) {
  excess <- sums$signal - sums$freedom
  if (length(theta) == 1) {
    return(list(gradient = c(excess), information = 2 * sums$squares))
  }
  k <- nrow(excess)
  factor <- root_at(replace(theta, seq_len(k), 0))
  inverse <- forwardsolve(factor, diag(k))
  pairs <- rbind(cbind(seq_len(k), 0), lower_pairs(k))
  typical <- sums$freedom / sqrt(alike_levels(sums))
  slopes <- vapply(seq_along(theta), function(p) {
    i <- pairs[p, 1]
    j <- pairs[p, 2]
    change <- factor[i, ] * (seq_len(k) > j)
    if (j > 0) change <- replace(-tanh(theta[p]) * change, j, sqrt(sum(change^2)) / cosh(theta[p]))
    a <- tcrossprod(inverse[, i], change)
    seen <- typical %*% (a + t(a))
    c(sum(excess * a), sum(seen * t(seen)) / 2)
  }, c(0, 0))
  list(gradient = slopes[1, ], information = slopes[2, ])
}

alike_levels <- function(sums) max(sum(sums$freedom^2) / max(sums$squares, 1e-300), 1)

# The covariance of the error with which the data see one level's effects. A level's freedom is
# (I + S)^-1, for S that covariance in the coordinates of the root.
error_covariance <- function(theta, sums) {
  found <- eigen(sums$freedom / alike_levels(sums), symmetric = TRUE)
  freedom <- pmin(pmax(found$values, 1e-8), 1 - 1e-8)
  crossprod(t(root_at(theta) %*% found$vectors) * sqrt(1 / freedom - 1))
}

# The same rows with the logs of the sds and the atanh of the correlations that are reported: plain
# ones, of the effects at the covariates' origin.
reported_thetas <- function(unknowns, thetas) {
  for (own in term_unknowns(unknowns)) {
    k <- width_from(length(own))
    centre <- unknowns$centre[own[seq_len(k)]]
    if (k < 3 && all(centre == 0)) next
    roots <- covariance_roots(thetas[, own, drop = FALSE])
    for (i in which(centre != 0)) roots[, 1, ] <- roots[, 1, ] - centre[i] * roots[, i, ]
    entries <- function(i, j) do.call(cbind, Map(covariance_entry, list(roots), i, j))
    sd <- sqrt(entries(seq_len(k), seq_len(k)))
    pairs <- lower_pairs(k)
    correlation <- entries(pairs[, 1], pairs[, 2]) / sd[, pairs[, 1]] / sd[, pairs[, 2]]
    thetas[, own] <- c(log(sd), atanh(pmin(pmax(correlation, -1 + 1e-15), 1 - 1e-15)))
  }
  thetas
}

# The sds, and the scales beside them, each get the floor at which the data begin to see them.
with_floors <- function(unknowns, top, extent) {
  terms <- term_unknowns(unknowns)
  for (t in seq_along(terms)) {
    error <- sqrt(diag(error_covariance(top$theta[terms[[t]]], top$outcome$terms[[t]])))
    sds <- terms[[t]][seq_along(error)]
    unknowns$floor[sds] <- error / exp(unknowns$unit[sds])
  }
  for (j in which(unknowns$group > 0)) {
    share <- top$freedom[j] / min(extent$columns[unknowns$group[j]], extent$rows)
    odds <- 1 / min(max(share, 1e-8), 1 - 1e-8) - 1
    unknowns$floor[j] <- exp(log_spread(unknowns, top$theta[j], j)) * sqrt(odds)
  }
  unknowns
}
