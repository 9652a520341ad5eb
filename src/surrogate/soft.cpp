#include "surrogate/soft.h"

#include <cmath>

namespace epreg {

SoftCoordinates::SoftCoordinates(const Variances& variances, const Vector& typical)
    : exponent_(Vector::Zero(typical.size())), knee_(typical) {
  for (const Variance& own : variances) {
    exponent_.segment(own.first, own.width).setConstant(own.exponent);
    knee_.segment(own.first, own.width).array() += std::log(0.2) / own.exponent;
  }
}

Matrix SoftCoordinates::of(const ConstMatrixRef& thetas) const {
  Matrix out(thetas.rows(), thetas.cols());
  for (Index j = 0; j < out.cols(); ++j) {
    const auto theta = thetas.col(j).array();
    if (exponent_(j) == 0) {
      out.col(j) = 1 - 2 / (theta.exp() + 1);
    } else {
      out.col(j) = ((exponent_(j) * (theta - knee_(j))).exp() + 1).log();
    }
  }
  return out;
}

Matrix SoftCoordinates::slopes(const ConstMatrixRef& thetas) const {
  Matrix out(thetas.rows(), thetas.cols());
  for (Index j = 0; j < out.cols(); ++j) {
    const auto theta = thetas.col(j).array();
    if (exponent_(j) == 0) {
      out.col(j) = (theta.cosh() + 1).inverse();
    } else {
      out.col(j) = exponent_(j) / ((exponent_(j) * (knee_(j) - theta)).exp() + 1);
    }
  }
  return out;
}

Matrix SoftCoordinates::thetas(const Matrix& soft) const {
  Matrix out(soft.rows(), soft.cols());
  for (Index j = 0; j < out.cols(); ++j) {
    const auto own = soft.col(j).array();
    if (exponent_(j) == 0) {
      out.col(j) = ((1 + own) / (1 - own)).log();
    } else {
      out.col(j) = knee_(j) + (own.exp() - 1).log() / exponent_(j);
    }
  }
  return out;
}

}  // namespace epreg
