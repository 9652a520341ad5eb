// Coordinates without the long tails in which a hyperparameter no longer matters: log(sd + a
// constant) for an sd, and tanh(atanh(z) / 2) for a partial correlation z. The evidence and the
// coefficients' posterior are smooth in them, right up to an sd of zero or a correlation of one.
#ifndef EPREG_SURROGATE_SOFT_H
#define EPREG_SURROGATE_SOFT_H

#include "learn/variance.h"

namespace epreg {

class SoftCoordinates {
 public:
  // The constant of each sd is a fifth of its value at `typical`.
  SoftCoordinates(const Variances& variances, const Vector& typical);

  // These take a row for each point.
  Matrix of(const ConstMatrixRef& thetas) const;
  // The slope of each coordinate in its hyperparameter.
  Matrix slopes(const ConstMatrixRef& thetas) const;
  Matrix thetas(const Matrix& soft) const;

 private:
  Vector exponent_;  // zero for a correlation
  Vector knee_;      // the hyperparameter at which an sd equals its constant
};

}  // namespace epreg

#endif
