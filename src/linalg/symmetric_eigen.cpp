#include "linalg/symmetric_eigen.h"

#include <Eigen/Eigenvalues>

namespace epreg {

Spectrum symmetric_eigen(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix> found(matrix);
  return {found.eigenvalues(), found.eigenvectors()};
}

}  // namespace epreg
