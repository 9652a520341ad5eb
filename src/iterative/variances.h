// Variances from the probes of a ColumnSystem and their solutions.
//
// A linear function has the value b at a solution, which is a draw of its deviation, and the value
// r at the probe itself. The mean of b r is known: it is the function's variance under the
// preconditioner. So that serves as a control, and removes most of the noise in the mean of b^2.
#ifndef EPREG_ITERATIVE_VARIANCES_H
#define EPREG_ITERATIVE_VARIANCES_H

#include "iterative/column_system.h"
#include "iterative/report.h"
#include "iterative/signs.h"

namespace epreg {

// Of b^2, b r and r^2, over the probes.
struct ProbeMeans {
  double solved;
  double cross;
  double probe;

  static ProbeMeans of(const ConstVectorMap& b, const ConstVectorMap& r);
};

// Of a training row, whose site has this `precision`. `missed` is the mean of (z - precision^1/2
// b)^2, for z the row's own signs. That estimates one less the leverage, and keeps its relative
// accuracy as the leverage nears one.
double training_variance(const ProbeMeans& means, double known, double precision, double missed);

// A batch of the `solutions` above their `probes`, in the coefficients' units.
Slab stacked(const ColumnSystem& system, const ConstMatrixRef& solutions,
             const ConstMatrixRef& probes);

// Of any rows. Each has a result that does not depend on the others.
Vector probed_variances(Team& team, const ColumnSystem& system, const Design& rows, Index probes);

// Of the coefficients, with as many probes as give the sds to about 1%, or as are affordable. Those
// at the `exact` positions have no error. It fills in the `report`, but for the evidence.
Vector coefficient_variances(Team& team, const ColumnSystem& system, const Columns& exact,
                             ProbeReport& report);

}  // namespace epreg

#endif
