// A small square matrix for each of many points. Arithmetic runs along the points, so a width of
// one or two costs no more for each entry than a large one does.
#ifndef EPREG_LINALG_STACK_H
#define EPREG_LINALG_STACK_H

#include "linalg/matrix.h"

namespace epreg {

class Stack {
 public:
  // Of zeros.
  Stack(Index points, Index width) : width_(width), entries_(points, width * width) {
    entries_.setZero();
  }
  // Of symmetric matrices, from what packed() gives.
  explicit Stack(const ConstMatrixRef& packed);

  Index points() const { return entries_.rows(); }
  Index width() const { return width_; }
  auto operator()(Index a, Index b) { return entries_.col(a + width_ * b); }
  auto operator()(Index a, Index b) const { return entries_.col(a + width_ * b); }

  // A row for each point, with its lower triangle column by column. The entries below the diagonal
  // are multiplied by sqrt(2), so that the product of two rows is tr(A B).
  Matrix packed() const;
  Stack transposed() const;
  Stack plus_identity(double multiple) const;
  Stack inverse() const;
  // Inverts positive definite matrices, and sets the logs of their determinants unless given null.
  void invert(Vector* log_determinant);

 private:
  Index width_;
  Eigen::ArrayXXd entries_;
};

Stack operator*(const Stack& left, const Stack& right);
// outer * inner * outer, of symmetric matrices. The inner ones and the result are packed.
Matrix sandwich(const Stack& outer, const ConstMatrixRef& inner);

inline Index packed_size(Index width) { return width * (width + 1) / 2; }
// One matrix from its packed row, and back.
Matrix unpacked(const ConstMatrixRef& row);
Matrix packed(const Matrix& symmetric);

}  // namespace epreg

#endif
