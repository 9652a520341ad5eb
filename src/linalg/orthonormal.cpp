#include "linalg/orthonormal.h"

#include <cmath>

namespace epreg {
namespace {

// columns = (I - 2 v v') columns, for a `normal` v of length one or zero.
void reflect(const Eigen::Ref<const Vector>& normal, MatrixRef columns) {
  for (Index j = 0; j < columns.cols(); ++j) {
    columns.col(j) -= 2 * normal.dot(columns.col(j)) * normal;
  }
}

}  // namespace

// Householder's QR. Each column is replaced by the normal of the reflection that clears it.
Matrix orthonormal_basis(Matrix matrix) {
  const Index rows = matrix.rows();
  const Index cols = matrix.cols();
  for (Index j = 0; j < cols; ++j) {
    auto normal = matrix.col(j).tail(rows - j);
    const double largest = normal.cwiseAbs().maxCoeff();
    if (largest == 0) continue;
    normal /= largest;
    normal(0) += std::copysign(normal.norm(), normal(0));
    normal /= normal.norm();
    reflect(normal, matrix.bottomRightCorner(rows - j, cols - j - 1));
  }
  Matrix basis = Matrix::Identity(rows, cols);
  for (Index j = cols - 1; j >= 0; --j) {
    reflect(matrix.col(j).tail(rows - j), basis.bottomRightCorner(rows - j, cols - j));
  }
  return basis;
}

}  // namespace epreg
