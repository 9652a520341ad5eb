#include "linalg/orthonormal.h"

#include <Eigen/QR>

namespace epreg {

Matrix orthonormal_basis(const Matrix& matrix) {
  return Eigen::HouseholderQR<Matrix>(matrix).householderQ() *
         Matrix::Identity(matrix.rows(), matrix.cols());
}

}  // namespace epreg
