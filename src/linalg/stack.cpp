#include "linalg/stack.h"

#include <cmath>

namespace epreg {
namespace {

constexpr double kRootTwo = 1.4142135623730951;

Index width_from(Index size) {
  return static_cast<Index>(std::sqrt(2.0 * static_cast<double>(size)));
}

}  // namespace

Stack::Stack(const ConstMatrixRef& packed) : Stack(packed.rows(), width_from(packed.cols())) {
  Index place = 0;
  for (Index b = 0; b < width_; ++b) {
    (*this)(b, b) = packed.col(place++);
    for (Index a = b + 1; a < width_; ++a) {
      (*this)(a, b) = packed.col(place++) * (1 / kRootTwo);
      (*this)(b, a) = (*this)(a, b);
    }
  }
}

Matrix Stack::packed() const {
  Matrix out(points(), packed_size(width_));
  Index place = 0;
  for (Index b = 0; b < width_; ++b) {
    for (Index a = b; a < width_; ++a) out.col(place++) = (*this)(a, b) * (a == b ? 1 : kRootTwo);
  }
  return out;
}

Stack Stack::transposed() const {
  Stack out(points(), width_);
  for (Index b = 0; b < width_; ++b) {
    for (Index a = 0; a < width_; ++a) out(a, b) = (*this)(b, a);
  }
  return out;
}

Stack Stack::plus_identity(double multiple) const {
  Stack out = *this;
  for (Index a = 0; a < width_; ++a) out(a, a) += multiple;
  return out;
}

Stack Stack::inverse() const {
  Stack out = *this;
  out.invert(nullptr);
  return out;
}

// Sweeping every pivot of the lower triangle leaves minus the inverse.
void Stack::invert(Vector* log_determinant) {
  if (log_determinant != nullptr) log_determinant->setZero(points());
  Eigen::ArrayXXd column(points(), width_);
  Eigen::ArrayXd reciprocal(points());
  const auto lower = [this](Index a, Index b) { return (*this)(std::max(a, b), std::min(a, b)); };
  for (Index pivot = 0; pivot < width_; ++pivot) {
    for (Index a = 0; a < width_; ++a) column.col(a) = lower(a, pivot);
    if (log_determinant != nullptr) log_determinant->array() += column.col(pivot).log();
    reciprocal = column.col(pivot).inverse();
    for (Index b = 0; b < width_; ++b) {
      if (b == pivot) continue;
      lower(b, pivot) = column.col(b) * reciprocal;
      for (Index a = b; a < width_; ++a) {
        if (a != pivot) (*this)(a, b) -= column.col(a) * lower(b, pivot);
      }
    }
    (*this)(pivot, pivot) = -reciprocal;
  }
  for (Index b = 0; b < width_; ++b) {
    for (Index a = b; a < width_; ++a) (*this)(b, a) = (*this)(a, b) *= -1;
  }
}

Stack operator*(const Stack& left, const Stack& right) {
  Stack out(left.points(), left.width());
  for (Index b = 0; b < out.width(); ++b) {
    for (Index a = 0; a < out.width(); ++a) {
      for (Index c = 0; c < out.width(); ++c) out(a, b) += left(a, c) * right(c, b);
    }
  }
  return out;
}

Matrix sandwich(const Stack& outer, const ConstMatrixRef& inner) {
  if (outer.width() == 1) return outer(0, 0).square() * inner.array();
  return (outer * Stack(inner) * outer).packed();
}

Matrix unpacked(const ConstMatrixRef& row) {
  const Stack one(row);
  return Matrix::NullaryExpr(one.width(), one.width(),
                             [&](Index a, Index b) { return one(a, b)(0); });
}

Matrix packed(const Matrix& symmetric) {
  Stack one(1, symmetric.rows());
  for (Index b = 0; b < one.width(); ++b) {
    for (Index a = b; a < one.width(); ++a) one(a, b) = symmetric(a, b);
  }
  return one.packed();
}

}  // namespace epreg
