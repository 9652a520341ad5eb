// Sequential EP in the primal geometry.
#ifndef EPREG_EP_PRIMAL_SOLVER_H
#define EPREG_EP_PRIMAL_SOLVER_H

#include "ep/primal.h"
#include "ep/sequential_solver.h"

namespace epreg {

class PrimalSolver : public SequentialSolver {
 public:
  PrimalSolver(Team& team, Problem problem);

  Moments moments() override { return coefficients_.moments(); }
  BlockMoments block_moments() override { return {coefficients_.scale_slopes(), {}}; }
  void keep(ComponentStore& store, bool last) override;
  const Whitening* tall_law() const override;

  Geometry& geometry() override { return primal_; }
  double log_volume() const override { return coefficients_.log_volume(); }
  std::unique_ptr<Background> background(const Rows& rows, const Columns& columns,
                                         const Known& known) override;

 protected:
  Outcome attempt(const Rows& rows, const Control& control, bool warm) override;
  void forget() override;

  // An attempt, less the estimate of its rounding error.
  virtual Outcome iterate(const Rows& rows, const Control& control, bool warm);
  virtual RowSource source(const Rows& rows) const { return primal_.source(rows); }

  Coefficients coefficients_;

 private:
  Primal primal_;
  double rounding_error_ = 0;
};

}  // namespace epreg

#endif
