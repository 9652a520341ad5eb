# The prior of a basis has the precision sum(S[k] / scale[k]^2) over its penalties S. This finds
# columns in which every S is diagonal, so that their coefficients are independent and any solver
# takes them.
#
# Such columns exist for any two penalties, and for those of a tensor product or of an adaptive
# curve. Where they do not, each penalty is taken as its diagonal, and the basis is not `exact`.

# Gives a new_basis() its `map` from its own columns to these, and their `weights`: a row for each
# column, with its precision under each penalty. At a scale of one, a penalty's part of the curve
# has a prior mean square of one. `reach` is the ratio of that to the least column's. The
# unpenalised columns come last, less any that those `beside` them repeat.
diagonal_basis <- function(basis, beside) {
  x <- basis$x
  spaces <- penalty_spaces(basis$penalties, ncol(x))
  free <- free_columns(x, spaces$null, beside)
  joint <- common_axes(basis$penalties, spaces$white)
  lengths <- sqrt(colSums(joint$map^2))
  map <- joint$map / rep(lengths, each = ncol(x))
  # Moving the penalised columns along the free ones changes no penalty.
  whole <- free_columns(x, spaces$null, beside[, 0, drop = FALSE])
  rows <- sum(rowSums(x != 0) > 0)
  map <- map - whole %*% crossprod(x %*% whole, x %*% map) / rows
  x <- x %*% cbind(map, free)
  squares <- lengths^2 * colSums(x^2)[seq_along(lengths)] / rows
  parts <- colSums(joint$shares * squares)
  used <- which(parts > 0)
  weights <- (joint$shares / lengths^2 * rep(parts, each = length(lengths)))[, used, drop = FALSE]
  revise(
    basis,
    x = x, map = cbind(map, free), penalties = NULL, scales = basis$scales[used],
    weights = rbind(weights, matrix(0, ncol(free), length(used))), exact = joint$exact,
    reach = sqrt(sum(squares) / max(min(squares, Inf), 1e-12 * sum(squares)))
  )
}

is_unpenalised <- function(basis) rowSums(basis$weights) == 0

# Returns list(white, null): columns in which the penalties' sum is the identity, and its null
# space.
penalty_spaces <- function(penalties, width) {
  total <- Reduce(`+`, penalties, matrix(0, width, width))
  found <- if (sum(total != 0) == sum(diag(total) != 0)) {
    list(values = diag(total), vectors = diag(width))
  } else {
    eigen(total, symmetric = TRUE)
  }
  penalised <- found$values > 1e-13 * max(found$values)
  # The smoothest come first.
  kept <- which(penalised)[order(found$values[penalised])]
  list(
    white = found$vectors[, kept, drop = FALSE] / rep(sqrt(found$values[kept]), each = width),
    null = found$vectors[, !penalised, drop = FALSE]
  )
}

# Returns list(map, shares, exact), with each penalty's share of each column's precision.
common_axes <- function(penalties, white) {
  if (length(penalties) < 2 || ncol(white) == 0) {
    return(list(map = white, shares = matrix(1, ncol(white), length(penalties)), exact = TRUE))
  }
  within <- function(map) lapply(penalties, function(penalty) crossprod(map, penalty %*% map))
  is_diagonal <- function(one) max(abs(one - diag(diag(one), nrow(one)))) < 1e-6
  each <- within(white)
  if (!all(vapply(each, is_diagonal, NA))) {
    # Under these factors, two columns seldom tie unless they do in every penalty.
    white <- white %*% eigen(pooled(each, log(seq_along(each) + pi)), symmetric = TRUE)$vectors
    each <- within(white)
  }
  shares <- matrix(vapply(each, diag, numeric(ncol(white))), ncol(white))
  list(map = white, shares = shares * (shares > 1e-10), exact = all(vapply(each, is_diagonal, NA)))
}

# Combinations of the `null` space that have a mean square of one, and are uncorrelated, in the rows
# where `x` is not zero.
free_columns <- function(x, null, beside) {
  if (ncol(null) == 0) {
    return(null)
  }
  values <- x %*% null
  all <- qr(cbind(beside, values))
  kept <- all$pivot[seq_len(all$rank)] - ncol(beside)
  kept <- kept[kept > 0]
  kept <- kept[colSums(values^2)[kept] > 1e-20 * max(colSums(values^2))]
  if (length(kept) == 0) {
    return(null[, 0, drop = FALSE])
  }
  root <- qr.R(qr(values[, kept, drop = FALSE], tol = 0)) / sqrt(sum(rowSums(x != 0) > 0))
  null[, kept, drop = FALSE] %*% backsolve(root, diag(length(kept)))
}
