// Coordinates in which an sd and its Split are the logs of two sds: see learn/variance.h. All other
// hyperparameters stay as they are. Each matrix has a row for each point.
#ifndef EPREG_SURROGATE_SPLITS_H
#define EPREG_SURROGATE_SPLITS_H

#include "learn/variance.h"
#include "surrogate/probe.h"

namespace epreg {

class Splits {
 public:
  explicit Splits(const Variances& variances);

  // What the coordinates stand for.
  const Variances& variances() const { return variances_; }
  Matrix of(Matrix thetas) const;
  std::vector<Probe> of(std::vector<Probe> runs) const;
  // Turns gradients in the coordinates into those in the `thetas`.
  void to_thetas(const ConstMatrixRef& thetas, Matrix& gradients) const;

 private:
  Variances variances_;
};

}  // namespace epreg

#endif
