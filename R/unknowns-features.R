# The features through which a mixed model's evidence depends on its unknowns, and its shape in
# them.
#
# With J like levels, the evidence depends on a term only through V, its covariance plus that of the
# error with which the data see a level. It is -(J log|V| + tr(V^-1 S)) / 2 for some matrix S. A
# scale or a dispersion is the same in one dimension. The features of V are the logs of the diagonal
# of its Cholesky factor, and the asinh of each entry below over its row's diagonal.

# Returns the function that takes rows of unknowns to their features, with this `share` of the
# error. Each term's error grows with the other variances as error_sources() has it.
feature_map <- function(unknowns, top, share = 1, sources = error_sources(unknowns, top)) {
  terms <- term_unknowns(unknowns)
  unknowns$floor <- sqrt(share) * unknowns$floor
  errors <- lapply(term_errors(unknowns, top), `*`, share)
  used <- which(rowSums(sources) > 0)
  function(thetas) {
    features <- thetas
    for (j in which(!is_random(unknowns))) {
      features[, j] <- above_floor(unknowns, thetas[, j], j)
    }
    moved <- t(thetas[, used, drop = FALSE]) - top$theta[used]
    grown <- expm1(2 * unknowns$exponent[used] * moved)
    growth <- pmax(1 + crossprod(grown, sources[used, , drop = FALSE]), 1e-9)
    for (t in seq_along(terms)) {
      own <- terms[[t]]
      features[, own] <- term_features(thetas[, own, drop = FALSE], errors[[t]], growth[, t])
    }
    features
  }
}

# The log of the spread as the posterior feels it.
above_floor <- function(unknowns, theta, j) {
  log(exp(2 * unknowns$exponent[j] * (theta - unknowns$unit[j])) + unknowns$floor[j]^2) / 2
}

# The positions of each term's unknowns.
term_unknowns <- function(unknowns) {
  random <- which(is_random(unknowns))
  unname(split(random, unknowns$block[random]))
}

# From the count of a term's unknowns, k (k + 1) / 2.
width_from <- function(count) floor(sqrt(2 * count))

# The lower triangular roots of one term's covariance, as an array of points by k by k.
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

# `sums` are the TermSlopes of src/prior/prior.h.
alike_levels <- function(sums) max(sum(sums$freedom^2) / max(sums$squares, 1e-300), 1)

# The covariance of the error with which the data see one level's effects. A level's freedom is
# (I + S)^-1, for S that covariance in the coordinates of the root.
error_covariance <- function(theta, sums) {
  found <- eigen(sums$freedom / alike_levels(sums), symmetric = TRUE)
  freedom <- pmin(pmax(found$values, 1e-8), 1 - 1e-8)
  crossprod(t(root_at(theta) %*% found$vectors) * sqrt(1 / freedom - 1))
}

term_errors <- function(unknowns, point) {
  Map(function(own, sums) {
    error_covariance(point$theta[own], sums)
  }, term_unknowns(unknowns), point$outcome$terms)
}

# A row for each unknown, with the share of each term's error that is due to its variance. The
# effects of a finer factor, whose terms come first, blur the levels of a coarser one; points that
# lie `along` one axis from the top show how much. The rest is put down to the noise.
error_sources <- function(unknowns, top, along = list()) {
  log_sizes <- function(point) {
    vapply(term_errors(unknowns, point), function(error) mean(log(diag(error))), 0)
  }
  terms <- seq_along(top$outcome$terms)
  sources <- matrix(0, length(top$theta), length(terms))
  for (point in along) {
    j <- which(point$theta != top$theta & is_random(unknowns) & !is_correlation(unknowns))
    if (length(j) == 0) next
    grown <- expm1(log_sizes(point) - log_sizes(top)) / expm1(2 * (point$theta - top$theta)[j])
    sources[j, ] <- pmax(grown, 0) * (terms > unknowns$blocks[[unknowns$block[j]]]$term)
  }
  sources <- sources / rep(pmax(colSums(sources), 1), each = nrow(sources))
  sources + is_noise(unknowns) %o% (1 - colSums(sources))
}

# At each point the `error` has grown by `growth`.
term_features <- function(thetas, error, growth) {
  if (ncol(thetas) == 1) {
    return(log(exp(2 * thetas) + growth * c(error)) / 2)
  }
  roots <- covariance_roots(thetas)
  k <- nrow(error)
  factor <- 0 * roots
  features <- thetas
  for (j in seq_len(k)) {
    rest <- function(i) {
      covariance_entry(roots, i, j) + growth * error[i, j] - covariance_entry(factor, i, j)
    }
    pivot <- sqrt(pmax.int(rest(j), 1e-14 * growth * error[j, j]))
    features[, j] <- log(pivot)
    for (i in seq_len(k - j) + j) factor[, i, j] <- rest(i) / pivot
  }
  pairs <- lower_pairs(k)
  for (p in seq_len(nrow(pairs))) {
    features[, k + p] <- asinh(factor[, pairs[p, 1], pairs[p, 2]] / exp(features[, pairs[p, 1]]))
  }
  features
}

# Returns the function that takes rows of features to columns, of which the evidence of like levels
# is a weighted sum. All are zero at the features `origin`.
evidence_shapes <- function(unknowns, origin) {
  terms <- term_unknowns(unknowns)
  matrices <- terms[lengths(terms) > 1]
  alone <- setdiff(seq_along(origin), unlist(matrices))
  function(features) {
    u <- features[, alone, drop = FALSE] - rep(origin[alone], each = nrow(features))
    each <- lapply(matrices, function(own) term_shapes(features[, own, drop = FALSE], origin[own]))
    do.call(cbind, c(list(u, expm1(-2 * u) + 2 * u), each))
  }
}

# With L the factor of V, M = L^-1 L[origin] and W = M'M: the entries of W - I, and then
# the trace of that less log|W|.
term_shapes <- function(features, origin) {
  k <- width_from(length(origin))
  place <- replace(diag(seq_len(k)), lower_pairs(k), seq_along(origin)[-seq_len(k)])
  centre <- exp(origin[seq_len(k)]) * replace(diag(k), lower_pairs(k), sinh(origin[-seq_len(k)]))
  transposed <- array(0, c(nrow(features), k, k))
  for (i in seq_len(k)) {
    row <- exp(-features[, i]) %o% centre[i, ]
    for (j in seq_len(i - 1)) row <- row - sinh(features[, place[i, j]]) * transposed[, , j]
    transposed[, , i] <- row
  }
  pairs <- rbind(cbind(seq_len(k), seq_len(k)), lower_pairs(k))
  shapes <- features
  for (p in seq_along(origin)) {
    shapes[, p] <- covariance_entry(transposed, pairs[p, 1], pairs[p, 2]) - (p <= k)
  }
  diagonal <- shapes[, seq_len(k), drop = FALSE] + 2 * features[, seq_len(k), drop = FALSE]
  cbind(shapes, rowSums(diagonal) - 2 * sum(origin[seq_len(k)]))
}

# For each row of `points` in turn, a row for each column with the slopes of `f` in that.
jacobians <- function(f, points) {
  count <- ncol(points)
  steps <- 1e-4 * diag(count)[rep(seq_len(count), nrow(points)), , drop = FALSE]
  around <- points[rep(seq_len(nrow(points)), each = count), , drop = FALSE]
  sides <- f(rbind(around + steps, around - steps))
  first <- seq_len(nrow(steps))
  (sides[first, , drop = FALSE] - sides[-first, , drop = FALSE]) / 2e-4
}

# The gradient in the features of what `rises` by so much along each of these `moves` of them. It
# has a column for each of `rises`.
feature_gradient <- function(moves, rises) {
  size <- sqrt(rowSums(moves^2)) + 1e-300
  moves <- moves / size
  drop(solve(crossprod(moves) + diag(1e-12, ncol(moves)), crossprod(moves, rises / size)))
}
