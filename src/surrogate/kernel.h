// Sums of the kernel k(a, b) = (1 + |a - b|^2)^-1/2 and of its slopes, about a set of centres.
//
// It is analytic, so it interpolates a smooth function with an error that falls geometrically, and
// its long tails swing less between far points than a normal kernel's do.
#ifndef EPREG_SURROGATE_KERNEL_H
#define EPREG_SURROGATE_KERNEL_H

#include "linalg/product.h"

namespace epreg {

// Values and slopes are laid out alike everywhere: a row for each centre, with the value first.

// The covariance of those, column after column, for a process with this kernel.
Matrix kernel_gram(const Matrix& centres);

// At each point, the sum of its covariances with the centres' values and slopes, times these
// coefficients. Sets the sum's `gradients`, unless that is null.
Vector kernel_sum(Team& team, const Matrix& centres, const Matrix& coefficients,
                  const Matrix& points, Matrix* gradients);

// The values and slopes, at the centres, of the weighted sum of the points' kernels.
Matrix kernel_mean(Team& team, const Matrix& centres, const Matrix& points, const Vector& weight);

}  // namespace epreg

#endif
