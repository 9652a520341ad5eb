// The normal prior of the coefficients of a centred design.
#ifndef EPREG_EP_PRIOR_H
#define EPREG_EP_PRIOR_H

#include <vector>

#include "linalg/matrix.h"

namespace epreg {

struct Prior {
  Vector mean;
  Vector unit_sd;
  std::vector<int> group;  // a coefficient's sd is its unit sd times its group's scale
  Vector scales;           // group 0 is fixed, at scale one
  Vector extra;            // a further variance for each coefficient, or empty
  // For correlated coefficients, a lower triangular R with precision R'R. Otherwise empty.
  Matrix whitener;

  bool correlated() const { return whitener.size() > 0; }
  Vector sd() const;
};

// Of each coefficient.
struct Moments {
  Vector mean;
  Vector var;
};

// For each group, the slope of the log evidence in the log scale is signal - freedom.
struct ScaleSlopes {
  Vector signal;   // the sum of squared posterior means, in prior sds
  Vector freedom;  // the effective number of coefficients

  explicit ScaleSlopes(Index groups) : signal(Vector::Zero(groups)), freedom(signal) {}

  // The posterior mean and variance of one coefficient, in prior sds from the prior mean.
  void add(int group, double mean, double var) {
    signal(group) += mean * mean;
    freedom(group) += 1 - var;
  }
};

}  // namespace epreg

#endif
