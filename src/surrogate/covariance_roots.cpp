#include "surrogate/covariance_roots.h"

namespace epreg {

CovarianceRoots::CovarianceRoots(const Variance& variance, const ConstMatrixRef& thetas)
    : exponent_(variance.exponent),
      root_(thetas.rows(), variance.width),
      partial_(thetas.rows(), variance.width),
      slope_(thetas.rows(), variance.width) {
  Index place = variance.first;
  for (Index i = 0; i < variance.width; ++i) {
    root_(i, i) = (exponent_ * (thetas.col(place++).array() - variance.origin)).exp();
  }
  // The diagonal holds what is left of each row's length.
  for (Index j = 0; j < variance.width; ++j) {
    for (Index i = j + 1; i < variance.width; ++i) {
      const Eigen::ArrayXd grown = thetas.col(place++).array().exp();
      const Eigen::ArrayXd sech = 2 * grown / (grown.square() + 1);
      partial_(i, j) = 1 - sech / grown;
      root_(i, j) = root_(i, i) * partial_(i, j);
      slope_(i, j) = root_(i, i) * sech.square();
      root_(i, i) *= sech;
    }
  }
}

// The gradient in the root is 2 G R. A row grows with its sd, and z[i, j] shrinks all of it that
// lies beyond j at the rate z[i, j].
Matrix CovarianceRoots::to_hyperparameters(const ConstMatrixRef& gradients) const {
  const Index k = root_.width();
  const Stack half = Stack(gradients) * root_;
  Matrix out(gradients.rows(), gradients.cols());
  for (Index i = 0; i < k; ++i) out.col(i) = half(i, i) * root_(i, i);
  Index place = out.cols();
  for (Index j = k - 1; j >= 0; --j) {
    for (Index i = k - 1; i > j; --i) {
      out.col(--place) = half(i, j) * slope_(i, j) - partial_(i, j) * out.col(i).array();
      out.col(i).array() += half(i, j) * root_(i, j);
    }
  }
  out.leftCols(k) *= exponent_;
  return 2 * out;
}

// The steps above in reverse give the lower triangle of G R, and so that of the symmetric R' G R.
Matrix CovarianceRoots::to_covariances(const ConstMatrixRef& gradients) const {
  const Index k = root_.width();
  Eigen::ArrayXXd beyond = gradients.leftCols(k) / (2 * exponent_);
  Stack half(gradients.rows(), k);
  Stack inverse(gradients.rows(), k);
  Index place = k;
  for (Index j = 0; j < k; ++j) {
    half(j, j) = beyond.col(j) / root_(j, j);
    inverse(j, j) = root_(j, j).inverse();
    for (Index i = j + 1; i < k; ++i) {
      const auto own = gradients.col(place++).array() / 2 + partial_(i, j) * beyond.col(i);
      half(i, j) = own / (slope_(i, j) + partial_(i, j) * root_(i, j));
      beyond.col(i) -= half(i, j) * root_(i, j);
      for (Index l = j; l < i; ++l) inverse(i, j) -= root_(i, l) * inverse(l, j);
      inverse(i, j) /= root_(i, i);
    }
  }
  const Stack whitened((root_.transposed() * half).packed());
  return (inverse.transposed() * whitened * inverse).packed();
}

}  // namespace epreg
