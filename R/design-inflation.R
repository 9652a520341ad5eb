# How nearly the other columns determine each column.

# Each column's squared `size` over its residual variance given the others. The variance has its
# degrees of freedom, so that columns are not collinear merely because the rows are few.
variance_inflation <- function(columns, products, size, design, summary, probe) {
  centred <- design$intercept > 0
  centre <- if (centred) design$mean else numeric(length(size))
  moments <- products / summary$mass
  if (!centred) moments <- moments + tcrossprod(design$mean[columns] / size[columns])
  norm <- sqrt(diag(moments))
  scale <- replace(1 / size, columns, 1 / (size[columns] * norm))
  measure <- function(directions) {
    probe$cross(columns, centre, scale, directions)$products / summary$mass
  }
  # A column's rounding grows with its distance from zero. One level for all, where it can serve,
  # keeps origins from showing in how aliased columns share their part.
  noise <- 1e-13 * abs(centre[columns]) * scale[columns]
  noise <- pmax.int(noise, 1e-10, min(max(noise), 1e-7))
  inverse <- inverse_diagonal(moments / tcrossprod(norm), measure, noise, probe$on)
  rows <- effective_rows(summary)
  inverse / norm^2 * max(rows - length(columns) + !centred, 1) / rows
}

# The diagonal of the pseudo-inverse of C = Z'Z, whose own diagonal is one. Directions in which Z is
# no longer than its `noise` are left out, so aliased columns are not inflated.
#
# Forming C loses half the digits, and a cube of years needs them all. So the columns that the
# others nearly determine go last, and `measure` gives their part of R C R' from the rows, where R'R
# is a rough inverse. That yields a root with R'R = (C + E)^-1, for E = diag(noise^2). Then
# S = I - R E R' has eigenvalues near 1 where Z is real and near 0 where it is noise, and R' S^8 R
# is the result.
inverse_diagonal <- function(correlation, measure, noise, on) {
  count <- nrow(correlation)
  identity <- diag(count)
  root <- inverse_root(correlation, 1e-10 * identity, on)$root
  close <- .rowSums(root^2, count, count) > 1e4
  if (any(close)) {
    times <- function(left, right) multiply(left, right, on = on)
    noise_of <- function(root) times(root, t(root) * noise^2)
    order <- order(close)
    last <- close[order]
    ridge <- ifelse(last, 1e-10, 1e-20) * identity
    root[, order] <- inverse_root(correlation[order, order, drop = FALSE], ridge, on)$root
    whitened <- identity
    whitened[last, last] <- measure(t(root[last, , drop = FALSE]))
    second <- inverse_root(whitened, noise_of(root), on)
    root <- times(second$root, root)
    real <- identity - second$weight * noise_of(root)
    real <- times(real, real)
    root <- times(real, times(real, root))
  }
  .colSums(root^2, count, count)
}
