// The solver of a mixed model. Its coefficients are the fixed effects.
#ifndef EPREG_GROUPED_GROUPED_SOLVER_H
#define EPREG_GROUPED_GROUPED_SOLVER_H

#include "ep/solver.h"
#include "grouped/joint.h"

namespace epreg {

class GroupedSolver : public Solver {
 public:
  GroupedSolver(Team& team, Problem problem, Terms terms, Blocks blocks);

  Moments moments() override { return coefficients_.moments(); }
  BlockMoments block_moments() override;
  // Adds the random effects' `effect_mean`, and their `effect_slope` in the centred fixed effects;
  // and with small blocks, the `probes`.
  void keep(ComponentStore& store, bool last) override;
  // For the dependence of rows within a level: see level_law.h.
  Correction correction(const Likelihood& likelihood) override;
  const Whitening* tall_law() const override { return &coefficients_.law; }

 protected:
  Outcome attempt(const Rows& rows, const Control& control, bool warm) override;
  void forget() override;

 private:
  Coefficients coefficients_;
  std::unique_ptr<Effects> effects_;
  Joint joint_;
  AcceleratedSweeps sweeps_;
  double rounding_error_ = 0;
  Index level_stride_ = 0;  // the correction takes one level in this many; zero until it is chosen
};

}  // namespace epreg

#endif
