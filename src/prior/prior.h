// The normal prior of the coefficients of a centred design.
#ifndef EPREG_PRIOR_PRIOR_H
#define EPREG_PRIOR_PRIOR_H

#include <vector>

#include "linalg/matrix.h"

namespace epreg {

using Roots = std::vector<Matrix>;

// For each random term, a root of the covariance of one level, and the parameter of any structure
// among its levels: see structure.h.
struct EffectPrior {
  Roots roots;
  std::vector<double> dependence;
};

struct Prior {
  Vector mean;
  Vector unit_sd;
  std::vector<int> group;  // a coefficient's sd is its unit sd times its group's scale
  Vector scales;           // group 0 is fixed, at scale one
  Vector extra;            // a further variance for each coefficient, or empty
  // For correlated coefficients, a lower triangular R with precision R'R. Otherwise empty.
  Matrix whitener;
  EffectPrior effects;

  bool correlated() const { return whitener.size() > 0; }
  Vector sd() const;
  // A coefficient that has a scale is correlated with no other.
  void set_scales(const Vector& given);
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

  ScaleSlopes() = default;
  explicit ScaleSlopes(Index groups) : signal(Vector::Zero(groups)), freedom(signal) {}

  // The posterior mean and variance of one coefficient, in prior sds from the prior mean.
  void add(int group, double mean, double var) {
    signal(group) += mean * mean;
    freedom(group) += 1 - var;
  }
};

// Sums over the levels of one term, in the coordinates where its prior is standard normal. The
// slope of the log evidence in the prior covariance there is (signal - freedom) / 2.
struct TermSlopes {
  Matrix signal;   // of mean mean'
  Matrix freedom;  // of I - covariance
  double squares;  // of the squared entries of the same
  // Under a structure, the freedom of a typical direction for each of a level's effects.
  Vector typical = {};
  // Of the log evidence in the term's dependence.
  double gradient = 0;
  double information = 0;
};

// The posterior moments of each block of coefficients, which give the evidence's slopes in the
// parameters of its prior.
struct BlockMoments {
  ScaleSlopes groups;
  std::vector<TermSlopes> terms;
};

}  // namespace epreg

#endif
