#include "learn/dispersion.h"

namespace epreg {

void Dispersion::set(const Vector& theta, Values& values) const {
  values.dispersion = std::exp(theta(0));
}

Slopes Dispersion::slopes(const Vector& /*theta*/, const Run& run) const {
  const Tally& tally = run.outcome.tally;
  return {Vector::Constant(1, tally.score), Vector::Constant(1, tally.information),
          Vector::Zero(1)};
}

// One with a floor, as a negative binomial's size has, only adds to a noise that is there anyway.
double Dispersion::noise_ratio(const Vector& move) const {
  const Hyperparameter& own = hyperparameters()[0];
  return own.floor == 0 ? std::exp(2 * own.exponent * move(0)) : 1;
}

}  // namespace epreg
