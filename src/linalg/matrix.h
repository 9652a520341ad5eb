// Matrix types, and the view of a matrix that products read.
#ifndef EPREG_LINALG_MATRIX_H
#define EPREG_LINALG_MATRIX_H

#include <Eigen/Core>
#include <algorithm>

#include "linalg/operand.h"

namespace epreg {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using MatrixRef = Eigen::Ref<Matrix>;
using ConstMatrixRef = Eigen::Ref<const Matrix>;
using VectorRef = Eigen::Ref<Vector>;
using ConstVectorRef = Eigen::Ref<const Vector>;
using VectorMap = Eigen::Map<Vector>;
using ConstVectorMap = Eigen::Map<const Vector>;

// Views a column-major matrix or a block of one.
template <class Dense>
Operand view(const Dense& matrix, Shape shape = Shape::full) {
  static_assert(!Dense::IsRowMajor, "products read column-major storage");
  return {matrix.data(), matrix.rows(), matrix.cols(), 1, matrix.outerStride(), shape};
}

void copy_transposed(const ConstMatrixRef& from, MatrixRef to);
void mirror_lower(MatrixRef matrix);
// Zero if there are no values, as in a mixed model with no fixed effects.
double largest_size(const Vector& values);

inline Index ceil_div(Index total, Index part) { return (total + part - 1) / part; }

}  // namespace epreg

#endif
