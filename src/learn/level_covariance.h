// The covariance of one level's k effects in a random term. Its `theta` is the logs of the sds, and
// then the atanh of the partial correlations z, column by column of the lower triangle.
//
// The correlation matrix has the Cholesky factor
//   L[i, j] = z[i, j] prod(sqrt(1 - z[i, l]^2)) over l < j, with z[i, i] = 1.
#ifndef EPREG_LEARN_LEVEL_COVARIANCE_H
#define EPREG_LEARN_LEVEL_COVARIANCE_H

#include "learn/hyperparameter_block.h"

namespace epreg {

class LevelCovariance : public HyperparameterBlock {
 public:
  // It is that of the solver's `term`, whose covariates have had this `centre` taken away.
  LevelCovariance(Hyperparameters own, Index term, Vector centre);

  void set(const Vector& theta, Values& values) const override;
  Slopes slopes(const Vector& theta, const Run& run) const override;
  // Plain correlations, and those and the sds of the effects at the covariates' origin.
  Vector reported(const Vector& theta) const override;
  Vector floors(const Vector& theta, const Run& run) const override;
  Features features(const Vector& theta, const Run& run) const override;

 private:
  Index width() const { return centre_.size(); }
  Matrix root(const Vector& theta) const;
  Matrix error_covariance(const Vector& theta, const Run& run) const;

  Index term_;
  Vector centre_;
};

}  // namespace epreg

#endif
