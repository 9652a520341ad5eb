// The log likelihood of n like effects in a whitened stratum W, fitted to its gradients:
//   -(n log|V| + tr(V^-1 S)) / 2, with V = W + f I.
// The floor f is whatever error the runs did not report. Without it the shape would rule out a
// stratum of zero, as the data do not when there are more columns than rows.
#ifndef EPREG_SURROGATE_WISHART_SHAPE_H
#define EPREG_SURROGATE_WISHART_SHAPE_H

#include "linalg/stack.h"

namespace epreg {

// All of these take a row for each point, packed as in linalg/stack.h.
class WishartShape {
 public:
  // The weights sum to one, and n is at most `effects`.
  WishartShape(const ConstMatrixRef& strata, const ConstMatrixRef& gradients, const Vector& weight,
               double effects);

  double count() const { return count_; }

  Vector values(const ConstMatrixRef& strata) const;
  Matrix gradients(const ConstMatrixRef& strata) const;

 private:
  double floor_ = 0;
  double count_ = 0;
  Eigen::RowVectorXd squares_;
};

}  // namespace epreg

#endif
