// Cholesky factors and their inverses, by recursion on matrix products.
#ifndef EPREG_LINALG_CHOLESKY_H
#define EPREG_LINALG_CHOLESKY_H

#include "linalg/product.h"

namespace epreg {

// Replaces a symmetric matrix, given by its lower triangle, with its lower Cholesky factor.
// Returns false, leaving no usable result, if the matrix is not positive definite.
bool cholesky(Team& team, MatrixRef matrix);

// Replaces a lower triangular matrix with its inverse.
void invert_lower(Team& team, MatrixRef lower);

// The inverse of L L', from its Cholesky factor L.
Matrix inverse_from_factor(Team& team, Matrix lower);

}  // namespace epreg

#endif
