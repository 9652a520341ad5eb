// The solver that factorises nothing, for many rows and many columns at once. Its cost is linear in
// the design's stored entries. The likelihood must be log-concave, and the prior uncorrelated.
#ifndef EPREG_ITERATIVE_ITERATIVE_SOLVER_H
#define EPREG_ITERATIVE_ITERATIVE_SOLVER_H

#include "ep/solver.h"
#include "iterative/probed_rows.h"
#include "iterative/report.h"
#include "iterative/signs.h"
#include "iterative/traces.h"

namespace epreg {

class IterativeSolver : public Solver {
 public:
  // For the `patience`, see ColumnSystem.
  IterativeSolver(Team& team, Problem problem, double patience);

  // The rows' cavities take more probes than a search can afford, and the means follow them.
  void refine(const Likelihood& likelihood, const Control& control) override;
  // Of the last refine().
  Moments moments() override { return {law_.coefficient_means(), variances_}; }
  BlockMoments block_moments() override;
  // It has no `root`, and adds its `probes`.
  void keep(ComponentStore& store, bool last) override;

 protected:
  Outcome attempt(const Rows& rows, const Control& control, bool warm) override;
  void forget() override;

 private:
  ProbedRows law_;
  AcceleratedSweeps sweeps_;
  bool converged_ = false;
  Traces traces_;
  Vector variances_;
  ProbeReport report_;
};

}  // namespace epreg

#endif
