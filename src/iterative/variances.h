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

// Sums over probes, for each of some rows.
class RowVariances {
 public:
  explicit RowVariances(const ColumnSystem& system);  // of its own training rows
  RowVariances(const ColumnSystem& system, const BatchProducts& new_rows);

  // Adds the probes from the `first` on. If `means` is not null, the batch's first vector is no
  // probe, and that gets each row's value at its solution.
  void add(Team& team, const ConstMatrixRef& solutions, const ConstMatrixRef& probes, Index first,
           double* means = nullptr);
  Vector variances() const;

 private:
  const ColumnSystem& system_;
  const BatchProducts& rows_;
  const double* precision_ = nullptr;  // of training rows
  // A column for each row, with the sums of b^2, b r, r^2 and (z - precision^1/2 b)^2, for z a
  // training row's own signs.
  Matrix sums_;
  Index count_ = 0;
};

// Of any rows. Each has a result that does not depend on the others.
Vector probed_variances(Team& team, const ColumnSystem& system, const Design& rows, Index probes);

struct FinalVariances {
  Vector coefficients;
  Vector rows;
  ProbeReport report;  // but for the evidence
};

// With as many probes as give the coefficients' sds to about 1%, or as are affordable. The report
// leaves out those at the positions that will be `exact`.
FinalVariances final_variances(Team& team, const ColumnSystem& system, const Columns& exact);

}  // namespace epreg

#endif
