#include "linalg/matrix.h"

namespace epreg {

// Goes by strips of eight, so that each cache line is read and written once.
void copy_transposed(const ConstMatrixRef& from, MatrixRef to) {
  for (Index first = 0; first < from.cols(); first += 8) {
    const Index width = std::min<Index>(8, from.cols() - first);
    Index i = 0;
    for (; width == 8 && i + 2 <= from.rows(); i += 2) {
#pragma GCC unroll 4
      for (Index j = 0; j < 8; j += 2) {
        const Eigen::Matrix2d tile = from.block<2, 2>(i, first + j);
        to.block<2, 1>(first + j, i) = Eigen::Vector2d(tile(0, 0), tile(0, 1));
        to.block<2, 1>(first + j, i + 1) = Eigen::Vector2d(tile(1, 0), tile(1, 1));
      }
    }
    for (; i < from.rows(); ++i) {
      to.col(i).segment(first, width) = from.row(i).segment(first, width).transpose();
    }
  }
}

void mirror_lower(MatrixRef matrix) {
  for (Index first = 0; first < matrix.cols(); first += 8) {
    const Index end = std::min<Index>(first + 8, matrix.cols());
    copy_transposed(matrix.block(first, 0, end - first, first),
                    matrix.block(0, first, first, end - first));
    for (Index j = first + 1; j < end; ++j) {
      for (Index i = first; i < j; ++i) matrix(i, j) = matrix(j, i);
    }
  }
}

double largest_size(const Vector& values) { return values.lpNorm<Eigen::Infinity>(); }

}  // namespace epreg
