# Gauss's rules of quadrature, each a list(x, weight).

# From the off-diagonal of its Jacobi matrix, with weights that add up to `mass`.
gauss_rule <- function(beside, mass) {
  k <- seq_along(beside)
  jacobi <- matrix(0, length(k) + 1, length(k) + 1)
  jacobi[cbind(k + 1, k)] <- beside
  found <- eigen(jacobi, symmetric = TRUE)
  list(x = found$values, weight = mass * found$vectors[1, ]^2)
}

# Against the standard normal density.
hermite_rule <- gauss_rule(sqrt(1:23), 1)

short_hermite_rule <- gauss_rule(sqrt(1:11), 1)

# From -1 to 1.
legendre_rule <- gauss_rule(1:63 / sqrt(4 * (1:63)^2 - 1), 2)
