// The hyperparameters of a random term whose covariance has a pattern: the logs of some sds, and
// then any others. The kinds are in src/structures.
#ifndef EPREG_LEARN_TERM_COVARIANCE_H
#define EPREG_LEARN_TERM_COVARIANCE_H

#include <utility>

#include "learn/hyperparameter_block.h"

namespace epreg {

// The sums are taken as if this many levels were alike, and the rest had no freedom.
double alike_levels(const TermSlopes& sums);

// The gradient and the information of a hyperparameter that changes a term's root R by R `change`.
std::pair<double, double> root_slopes(const TermSlopes& sums, const Matrix& change);

class TermCovariance : public HyperparameterBlock {
 public:
  // The `fields` have the solver's `term`, from one, its number of `levels` and that of its `sds`.
  TermCovariance(const Fields& fields, Hyperparameters own);

  void set(const Vector& theta, Values& values) const override;
  Slopes slopes(const Vector& theta, const Run& run) const override;
  Vector floors(const Vector& theta, const Run& run) const override;
  Variances variances() const override;
  Vector errors(const Vector& theta, const Run& run) const override;
  Features features(const Vector& theta, const Run& run) const override;

 protected:
  Index sds() const { return sds_; }
  virtual Matrix root(const Vector& theta) const = 0;
  // R^-1 times the derivative of R in one hyperparameter.
  virtual Matrix change(const Vector& theta, Index place) const = 0;
  // The place of the one that is the structure's dependence, or negative if none is.
  virtual Index dependence() const { return -1; }
  // For one sd and one other hyperparameter, how that may divide the variance.
  virtual std::optional<Split> split() const { return {}; }

 private:
  Index term_;
  double levels_;
  Index sds_;
};

}  // namespace epreg

#endif
