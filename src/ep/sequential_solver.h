// A solver whose sweeps over rows in memory can also be taken one at a time.
#ifndef EPREG_EP_SEQUENTIAL_SOLVER_H
#define EPREG_EP_SEQUENTIAL_SOLVER_H

#include "ep/background.h"
#include "ep/solver.h"

namespace epreg {

class SequentialSolver : public Solver {
 public:
  using Solver::Solver;

  virtual Geometry& geometry() = 0;

  // These are of the geometry's last rebuild. The volume is the posterior's over the prior's.
  virtual double log_volume() const = 0;
  virtual std::unique_ptr<Background> background(const Rows& rows, const Columns& columns,
                                                 const Known& known) = 0;
};

}  // namespace epreg

#endif
