#include "surrogate/wishart_shape.h"

#include "linalg/symmetric_eigen.h"

namespace epreg {

// The gradient G has 2 V G V = S - n V, which is a line in V. Its rows are weighted so that the
// misfit is that of the gradient in log W. A higher floor must fit clearly better.
WishartShape::WishartShape(const ConstMatrixRef& strata, const ConstMatrixRef& gradients,
                           const Vector& weight, double effects) {
  const Stack plain(strata);
  double best = kInfinity;
  for (const double floor : {0.0, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0}) {
    const Stack raised = plain.plus_identity(floor);
    const Matrix v = raised.packed();
    const Matrix seen = 2 * sandwich(raised, gradients);
    const Vector scaled = weight.array() * strata.rowwise().squaredNorm().array() /
                          v.rowwise().squaredNorm().array().square();
    const Vector share = scaled / scaled.sum();
    const Matrix apart = v.rowwise() - share.transpose() * v;
    const double count = std::clamp(-share.dot(apart.cwiseProduct(seen).rowwise().sum()) /
                                        (share.dot(apart.rowwise().squaredNorm()) + 1e-20),
                                    0.0, effects);
    const Matrix each = seen + count * v;
    // With a negative sum of squares, the shape would rise without end as a stratum vanishes.
    const Eigen::RowVectorXd squares = packed(positive_part(unpacked(share.transpose() * each)));
    const double misfit = scaled.dot((each.rowwise() - squares).rowwise().squaredNorm());
    if (floor > 0 && !(misfit < best)) continue;
    best = floor > 0 ? misfit : 0.8 * misfit - 0.01 * (1 + count);
    floor_ = floor;
    count_ = count;
    squares_ = squares;
  }
}

Vector WishartShape::values(const ConstMatrixRef& strata) const {
  Stack inverse = Stack(strata).plus_identity(floor_);
  Vector log_determinant;
  inverse.invert(&log_determinant);
  return -(count_ * log_determinant + inverse.packed() * squares_.transpose()) / 2;
}

Matrix WishartShape::gradients(const ConstMatrixRef& strata) const {
  const Stack raised = Stack(strata).plus_identity(floor_);
  return sandwich(raised.inverse(), (-count_ / 2 * raised.packed()).rowwise() + squares_ / 2);
}

}  // namespace epreg
