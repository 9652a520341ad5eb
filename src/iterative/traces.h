// The traces that the evidence and its gradient need, as means of v' f(S) v over random signs v.
//
// Both take the same signs, so that the gradient's noise is nearly the slope of the evidence's.
// The diagonal of S is known, so v' (S - I) v has the mean zero, and serves as a control.
#ifndef EPREG_ITERATIVE_TRACES_H
#define EPREG_ITERATIVE_TRACES_H

#include "iterative/column_system.h"
#include "prior/prior.h"

namespace epreg {

struct Estimate {
  double value = 0;
  double error = 0;  // the standard error
};

// The mean of independent `values`.
Estimate mean_of(const Vector& values);

struct Traces {
  Estimate log_volume;  // of the posterior over the prior's
  Vector freedom;       // of each group: see ScaleSlopes
};

Traces estimate_traces(Team& team, const ColumnSystem& system, const Prior& prior);

}  // namespace epreg

#endif
