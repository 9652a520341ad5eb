#include "linalg/symmetric_eigen.h"

#include <Eigen/Eigenvalues>

namespace epreg {

Spectrum symmetric_eigen(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix> found(matrix);
  return {found.eigenvalues(), found.eigenvectors()};
}

Matrix positive_part(const Matrix& symmetric) {
  const Spectrum found = symmetric_eigen(symmetric);
  const Matrix root = found.vectors * found.values.cwiseMax(0).cwiseSqrt().asDiagonal();
  return root.lazyProduct(root.transpose());
}

}  // namespace epreg
