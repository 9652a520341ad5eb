// Sequential EP in the dual geometry.
#ifndef EPREG_EP_DUAL_SOLVER_H
#define EPREG_EP_DUAL_SOLVER_H

#include "ep/dual.h"
#include "ep/sequential_solver.h"

namespace epreg {

class DualSolver : public SequentialSolver {
 public:
  DualSolver(Team& team, Problem problem, Columns head, Digits digits);

  void set_prior(const Vector& mean, const Vector& extra) override;

  Moments moments() override { return dual_.moments(); }
  BlockMoments block_moments() override { return {dual_.scale_slopes(), {}}; }
  // Adds the `solver`, `link` and `site_sd` of a DualPosterior.
  void keep(ComponentStore& store, bool last) override;

  Geometry& geometry() override { return dual_; }
  double log_volume() const override { return dual_.log_volume(); }
  std::unique_ptr<Background> background(const Rows& rows, const Columns& columns,
                                         const Known& known) override;

 protected:
  Outcome attempt(const Rows& rows, const Control& control, bool warm) override;
  // A rebuild starts from the sites alone.
  void forget() override {}

 private:
  Dual dual_;
};

}  // namespace epreg

#endif
