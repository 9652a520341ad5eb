// Weighted moments of points, and roots of covariances that may be all but singular.
#ifndef EPREG_LINALG_CLOUD_H
#define EPREG_LINALG_CLOUD_H

#include "linalg/product.h"

namespace epreg {

// The lower Cholesky factor, with as little added to the diagonal as it needs.
Matrix guarded_root(Team& team, const Matrix& covariance);
// The inverse of that.
Matrix whitener(Team& team, const Matrix& covariance);
// Solves (root root') x = values.
Vector solve_with_root(const Matrix& root, Vector values);

// A matrix column after column, and back.
inline Vector flattened(const Matrix& matrix) {
  return ConstVectorMap(matrix.data(), matrix.size());
}
inline Matrix folded(const Vector& values, Index rows) {
  return Eigen::Map<const Matrix>(values.data(), rows, values.size() / rows);
}

// Of rows with weights that sum to one.
struct Cloud {
  Cloud(Team& team, const Matrix& points, const Vector& weight);

  Eigen::RowVectorXd mean;
  Matrix covariance;
};

}  // namespace epreg

#endif
