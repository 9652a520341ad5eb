// The solvers that work by whole passes over the rows, which may be elsewhere.
#ifndef EPREG_EP_PARALLEL_SOLVER_H
#define EPREG_EP_PARALLEL_SOLVER_H

#include "ep/parallel.h"
#include "ep/primal_solver.h"

namespace epreg {

struct Passes {
  Index stride = 1;  // the search for the mode begins on one row in this many
  RowSource remote;  // if set, the rows are elsewhere, and the problem has no design or sites
  Whitening law;     // that went with a warm problem's sites; or empty
};

// Parallel EP. Where its passes over rows in memory stop contracting, it turns to sequential sweeps
// for good.
class ParallelSolver : public PrimalSolver {
 public:
  ParallelSolver(Team& team, Problem problem, Passes passes);

  const Whitening* tall_law() const override;

 protected:
  void forget() override;
  bool starts_at_mode() const override { return !sequential_; }
  Outcome iterate(const Rows& rows, const Control& control, bool warm) override;
  RowSource source(const Rows& rows) const override;

  Parallel parallel_;

 private:
  RowSource remote_;
  bool sequential_ = false;
};

// No EP: it gives the normal law at the posterior's mode, and no evidence.
class ModeSolver : public ParallelSolver {
 public:
  using ParallelSolver::ParallelSolver;

 protected:
  Outcome attempt(const Rows& rows, const Control& control, bool warm) override;
};

}  // namespace epreg

#endif
