// Hyperparameters that together stand for a variance, or for a covariance matrix.
//
// A matrix of width k has the logs of its sds, and then the atanh of its partial correlations z,
// column by column of the lower triangle. Its root is
//   R[i, j] = sd[i] z[i, j] prod(sqrt(1 - z[i, l]^2)) over l < j, with z[i, i] = 1.
// Any other hyperparameter is a matrix of width one, whose sd is its spread.
#ifndef EPREG_LEARN_VARIANCE_H
#define EPREG_LEARN_VARIANCE_H

#include <optional>
#include <vector>

#include "learn/hyperparameter.h"
#include "linalg/stack.h"

namespace epreg {

// A hyperparameter theta may divide the variance just before it in two parts, whose ratio is
// base + exp(exponent (theta - origin)). The evidence then depends on those as on any two
// variances, and its errors are theirs.
struct Split {
  double base;
  double exponent;
  double origin;

  double odds(double theta) const {
    constexpr double kLargestLog = 30;
    return base + std::exp(std::clamp(exponent * (theta - origin), -kLargestLog, kLargestLog));
  }
};

struct Variance {
  Index first;  // of its hyperparameters
  Index width;
  double exponent;  // log(sd) = exponent * (theta - origin)
  double origin;
  // How many effects have it, as far as the data can tell them apart. Infinite for a dispersion.
  double effects;
  std::optional<Split> split = {};

  Index size() const { return packed_size(width); }
};

using Variances = std::vector<Variance>;

// Of a hyperparameter that stands alone.
inline Variance variance_of(const Hyperparameter& own, Index place, double effects) {
  return {place, 1, own.exponent, own.log_unit, effects};
}

// Of each of them, with endless effects.
inline Variances dispersions(const Hyperparameters& all) {
  Variances out;
  for (const Hyperparameter& own : all) {
    out.push_back(variance_of(own, static_cast<Index>(out.size()), kInfinity));
  }
  return out;
}

}  // namespace epreg

#endif
