// The eigendecomposition of a small symmetric matrix. Eigen's solver is slow to compile, so only
// this file instantiates it.
#ifndef EPREG_LINALG_SYMMETRIC_EIGEN_H
#define EPREG_LINALG_SYMMETRIC_EIGEN_H

#include "linalg/matrix.h"

namespace epreg {

struct Spectrum {
  Vector values;   // in rising order
  Matrix vectors;  // a column for each
};

// Reads the lower triangle.
Spectrum symmetric_eigen(const Matrix& matrix);

// The nearest matrix that has no negative eigenvalue.
Matrix positive_part(const Matrix& symmetric);

}  // namespace epreg

#endif
