// The shape that a log evidence would have if each variance's effects were seen alike:
//   the sum over the strata of -n/2 (log|W| + tr(W^-1)) - tr(T W^-1),
// and for what links them, a quadratic in their Cayley transforms 2 (W - I) (W + I)^-1. Those are
// bounded, so far from the runs the first part rules. Both are fitted to the runs' gradients, which
// takes about as many runs as there are hyperparameters.
#ifndef EPREG_SURROGATE_TREND_H
#define EPREG_SURROGATE_TREND_H

#include "surrogate/strata.h"
#include "surrogate/wishart_shape.h"

namespace epreg {

class Trend {
 public:
  // The simpler forms suit runs that the fuller ones would overfit.
  enum class Form { linked, unlinked, separate };

  // Without links the quadratic is flat. With `separate` strata, no variance blurs another.
  Trend(Team& team, const Variances& variances, const std::vector<Probe>& runs,
        const Vector& weight, Form form);

  // Up to a constant, at each row. Sets `gradients`, unless that is null.
  Vector at(Team& team, const ConstMatrixRef& thetas, Matrix* gradients) const;

 private:
  void fit_strata(const Matrix& strata, const Matrix& gradients, const Vector& weight);
  Matrix strata_gradients(const Matrix& strata) const;

  const Variances& variances_;
  Strata strata_;
  std::vector<WishartShape> shapes_;
  Eigen::RowVectorXd centre_;
  Eigen::RowVectorXd slope_;
  Matrix hessian_;
};

}  // namespace epreg

#endif
