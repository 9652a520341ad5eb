// The covariance that a variance's hyperparameters stand for, at many points at once.
#ifndef EPREG_SURROGATE_COVARIANCE_ROOTS_H
#define EPREG_SURROGATE_COVARIANCE_ROOTS_H

#include "learn/variance.h"

namespace epreg {

// `thetas` has a row for each point, with all of the hyperparameters.
class CovarianceRoots {
 public:
  CovarianceRoots(const Variance& variance, const ConstMatrixRef& thetas);

  // These are packed, as in linalg/stack.h.
  Matrix covariances() const { return (root_ * root_.transposed()).packed(); }
  // From gradients in the covariances to those in their hyperparameters, and back.
  Matrix to_hyperparameters(const ConstMatrixRef& gradients) const;
  Matrix to_covariances(const ConstMatrixRef& gradients) const;

 private:
  double exponent_;
  Stack root_;
  // Below the diagonal: z, and the slope of R[i, j] in its atanh.
  Stack partial_;
  Stack slope_;
};

}  // namespace epreg

#endif
