// The covariance of one level's effects in a random term. See variance.h for its `theta`.
#ifndef EPREG_LEARN_LEVEL_COVARIANCE_H
#define EPREG_LEARN_LEVEL_COVARIANCE_H

#include "learn/hyperparameter_block.h"

namespace epreg {

class LevelCovariance : public HyperparameterBlock {
 public:
  // It is that of the solver's `term`, which has so many `levels` and whose covariates have had
  // this `centre` taken away.
  LevelCovariance(Hyperparameters own, Index term, double levels, Vector centre);

  void set(const Vector& theta, Values& values) const override;
  Slopes slopes(const Vector& theta, const Run& run) const override;
  // Plain correlations, and those and the sds of the effects at the covariates' origin.
  Vector reported(const Vector& theta) const override;
  Vector floors(const Vector& theta, const Run& run) const override;
  Variances variances() const override { return {{0, width(), 1, 0, levels_}}; }
  Vector errors(const Vector& theta, const Run& run) const override {
    return packed(error_covariance(theta, run)).transpose();
  }
  Features features(const Vector& theta, const Run& run) const override;

 private:
  Index width() const { return centre_.size(); }
  Matrix root(const Vector& theta) const;
  Matrix error_covariance(const Vector& theta, const Run& run) const;

  Index term_;
  double levels_;
  Vector centre_;
};

}  // namespace epreg

#endif
