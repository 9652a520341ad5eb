// The scales of the prior's groups of coefficients, from the `first` on.
//
// Each hyperparameter s is the scale of one group. Any later groups lie under several penalties at
// once, and have the scale 1 / sqrt(sum of weight / s^2).
#ifndef EPREG_LEARN_GROUP_SCALES_H
#define EPREG_LEARN_GROUP_SCALES_H

#include "learn/hyperparameter_block.h"

namespace epreg {

class GroupScales : public HyperparameterBlock {
 public:
  // Each hyperparameter bears on so many `columns`, of a design with so many `rows`. `weights` has
  // a row for each of the later groups.
  GroupScales(Hyperparameters own, Index first, const Vector& columns, double rows, Matrix weights);

  void set(const Vector& theta, Values& values) const override;
  Slopes slopes(const Vector& theta, const Run& run) const override;
  Variances variances() const override;
  Vector errors(const Vector& theta, const Run& run) const override;

 private:
  // The parts of each later group's precision, a column for each hyperparameter.
  Matrix precisions(const Vector& theta) const;
  // From a value for each group to a sum for each hyperparameter, of its shares in them.
  Vector shared_out(const Vector& theta, const Vector& by_group) const;

  Index first_;
  Matrix weights_;
  Vector ranks_;  // the most freedom that each group can have
};

}  // namespace epreg

#endif
