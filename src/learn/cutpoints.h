// The cutpoints of an ordered response. One of them, the anchor, is held at zero, and the
// hyperparameters are the widths of all levels but the first and the last.
#ifndef EPREG_LEARN_CUTPOINTS_H
#define EPREG_LEARN_CUTPOINTS_H

#include "learn/hyperparameter_block.h"

namespace epreg {

class Cutpoints : public HyperparameterBlock {
 public:
  // The first `below` widths lie below the anchor.
  Cutpoints(Hyperparameters own, Index below)
      : HyperparameterBlock(std::move(own)), below_(below) {}

  void set(const Vector& theta, Values& values) const override;
  Slopes slopes(const Vector& theta, const Run& run) const override;

 private:
  Index below_;
};

}  // namespace epreg

#endif
