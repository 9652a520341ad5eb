// A family's one positive parameter: a sigma, a shape, a size or a precision.
#ifndef EPREG_LEARN_DISPERSION_H
#define EPREG_LEARN_DISPERSION_H

#include "learn/hyperparameter_block.h"

namespace epreg {

class Dispersion : public HyperparameterBlock {
 public:
  explicit Dispersion(const Hyperparameter& own) : HyperparameterBlock({own}) {}

  void set(const Vector& theta, Values& values) const override;
  Slopes slopes(const Vector& theta, const Run& run) const override;
  double noise_ratio(const Vector& move) const override;
};

}  // namespace epreg

#endif
