// The scales of the prior's groups of coefficients, from the `first` on.
#ifndef EPREG_LEARN_GROUP_SCALES_H
#define EPREG_LEARN_GROUP_SCALES_H

#include "learn/hyperparameter_block.h"

namespace epreg {

class GroupScales : public HyperparameterBlock {
 public:
  // Each group has so many `columns`, of a design with so many `rows`.
  GroupScales(Hyperparameters own, Index first, const Vector& columns, double rows);

  void set(const Vector& theta, Values& values) const override;
  Slopes slopes(const Vector& theta, const Run& run) const override;
  Variances variances() const override;
  Vector errors(const Vector& theta, const Run& run) const override;

 private:
  Index first_;
  Vector ranks_;  // the most freedom that each group can have
};

}  // namespace epreg

#endif
