// The traces that the evidence and its gradient need, as means of v' f(S) v over random signs v.
//
// Both take the same signs, so that the gradient's noise is nearly the slope of the evidence's.
// The diagonal of S is known, so the mean of v' S v is too, and that serves as a control. A few
// large eigenvalues, such as a common factor's, would swamp the control, so they are taken out of
// it.
#ifndef EPREG_ITERATIVE_TRACES_H
#define EPREG_ITERATIVE_TRACES_H

#include "iterative/column_system.h"
#include "prior/prior.h"

namespace epreg {

struct Estimate {
  double value = 0;
  double error = 0;  // the standard error
  Index count = 0;

  // Of the evidence, if this is its noise: see Outcome. The slope's own error is at most one over
  // the root of the count.
  double slope_error() const {
    return std::min(2.5 / std::sqrt(static_cast<double>(count)), error);
  }
};

// The mean of independent `values`.
Estimate mean_of(const Vector& values);

// Nystrom's approximation F'F to a matrix A, from a batch and its `image` under A. Returns F, a
// batch. It has A's largest eigenvalues, as far as the vectors reach them.
Matrix low_rank_root(Team& team, const ConstMatrixRef& vectors, const ConstMatrixRef& image);

struct Traces {
  Estimate log_volume;  // of the posterior over the prior's
  Vector freedom;       // of each group: see ScaleSlopes
  Estimate total_freedom;
};

// With a `count` of zero, it takes as many probes as give the total freedom to about 0.2%, or as
// are affordable. Later calls should pass that count, so that the evidence is a smooth function.
Traces estimate_traces(Team& team, const ColumnSystem& system, const Prior& prior, Index count);

}  // namespace epreg

#endif
