// The geometry of a mixed model: the normal law of its fixed and random effects, from the sites.
//
// Given the fixed effects, the random ones have the mean b - B beta, for B = K^-1 Z' W X. So the
// fixed effects see the rows X - Z B, and one more row -B for each random effect's prior. That is
// an ordinary problem for the primal, and its precision is a sum of squares, so a column that is
// constant within groups loses no digits.
#ifndef EPREG_GROUPED_JOINT_H
#define EPREG_GROUPED_JOINT_H

#include "ep/coefficients.h"
#include "grouped/effects.h"

namespace epreg {

class Joint {
 public:
  Joint(Team& team, const Design& design, Coefficients& coefficients, Terms terms);

  void rebuild(const Rows& rows);
  // Of the rows that the fixed effects see.
  RowSource source(const Rows& rows);

  Normal marginal(Index row) const { return {mean_(row), var_(row)}; }
  // The evidence less the sites' part.
  double log_ratio() const;
  // How far these changes of the sites would move a fixed effect, a random one, or the sd of a
  // term, in its own sds. Many small changes can add up to a large step.
  double reach(const Eigen::Ref<const Vector>& precision,
               const Eigen::Ref<const Vector>& slope) const;
  std::vector<TermSlopes> term_slopes() const;

  Effects& effects() { return effects_; }
  const Effects& effects() const { return effects_; }
  auto seen_row(Index row) const { return seen_.row(row).transpose(); }
  // The random effects' means, and how they change with the fixed ones.
  auto effect_means() const { return mean_.tail(count_); }
  auto effect_slopes() const { return seen_.bottomRows(count_); }

 private:
  Team& team_;
  const Design& design_;
  Coefficients& coefficients_;
  Effects effects_;
  Index count_;  // of the random effects
  Matrix solved_;
  Vector no_centre_;
  // These have a row for each of the design's, and then one for each random effect.
  Matrix seen_;
  Design seen_design_;
  Vector precision_;
  Vector shift_;
  Vector offset_;
  Vector mean_;
  Vector var_;  // for a random effect, only what the fixed ones give it
};

}  // namespace epreg

#endif
