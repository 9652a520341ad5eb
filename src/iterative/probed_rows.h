// The rows' marginals with no factorisation: their means by conjugate gradients, and their
// variances from probes. Each rebuild starts from the solutions that the last one left.
#ifndef EPREG_ITERATIVE_PROBED_ROWS_H
#define EPREG_ITERATIVE_PROBED_ROWS_H

#include "ep/accelerated.h"
#include "iterative/column_system.h"
#include "iterative/traces.h"

namespace epreg {

class ProbedRows : public RowLaw {
 public:
  ProbedRows(Team& team, const Design& design, const Prior& prior, double patience);

  void rebuild(const Rows& rows, double tol) override;
  const Vector& coefficient_means() const override { return means_; }
  // It leaves out the posterior's volume, which sweeps do not need: see traces.h.
  double log_ratio() const override { return -0.5 * standardised().squaredNorm(); }
  double reach(const ConstVectorRef& precision, const ConstVectorRef& slope) const override;

  void forget();
  // Later rebuilds find only the means, and keep the cavities that these `variances` give under the
  // current sites. With none, they go back to probes.
  void hold_cavities(const Vector& variances);
  // Moves the variances, so that the rows' leverages add up to this `freedom`. The evidence's slope
  // in a dispersion rests on that sum, where a bias in each row would tell.
  void calibrate(double freedom);
  // Moves those of later rebuilds towards that sum, and returns whether they will change. The
  // probes leave a bias of a few percent in the cavities. Where the evidence is flat, as for binary
  // data with a strong signal, that would move a learned scale by several times as much.
  bool steer(const Estimate& freedom);

  const ColumnSystem& system() const { return system_; }
  // The coefficients' means, in prior sds from the prior's.
  Vector standardised() const { return (means_ - prior_.mean).cwiseQuotient(prior_.sd()); }

 private:
  // Solves for the first `height` vectors, and returns their right-hand sides.
  Slab solve(const Rows& rows, Index height, double tol);
  Eigen::ArrayXd leverages() const;
  void shift_odds(double shift);

  Team& team_;
  const Prior& prior_;
  ColumnSystem system_;
  Vector prior_predictors_;
  Vector means_;
  // The first vector is that of the means, less the prior's, and the others are the probes'.
  Slab solutions_;
  Vector held_cavities_;   // their variances, or empty
  double odds_shift_ = 0;  // from steer()
  double unsolved_ = 0;    // the gap that their errors amount to
};

}  // namespace epreg

#endif
