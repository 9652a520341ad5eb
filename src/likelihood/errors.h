// The laws of a latent error, which are also the links of a probability. Each gives the logarithms
// of its `lower` and `upper` tails, and some that of their `density`.
#ifndef EPREG_LIKELIHOOD_ERRORS_H
#define EPREG_LIKELIHOOD_ERRORS_H

#include "likelihood/point.h"
#include "likelihood/special.h"

namespace epreg {

// The same curve in minus its argument.
inline Point mirrored(Point point) {
  point.slope = -point.slope;
  return point;
}

struct NormalError {
  static constexpr double kRoughness = 1.5;
  static constexpr double kUpperRoughness = kRoughness;

  static Point lower(double z) {
    const LogNormalCdf cdf = log_normal_cdf(z);
    return {cdf.value, cdf.slope, cdf.curvature};
  }
  static Point upper(double z) { return mirrored(lower(-z)); }
  static Point density(double z) { return {-0.5 * z * z - kHalfLogTwoPi, -z, 1}; }
};

struct LogisticError {
  static constexpr double kRoughness = 1;
  static constexpr double kUpperRoughness = kRoughness;

  static Point lower(double z) {
    const double odds = std::exp(-std::abs(z));
    const double likelier = 1 / (1 + odds);
    // The first is far quicker, and loses no digits that matter.
    const double log_sum = odds > 1e-3 ? std::log(1 + odds) : std::log1p(odds);
    return {std::min(z, 0.0) - log_sum, z < 0 ? likelier : odds * likelier,
            odds * likelier * likelier};
  }
  static Point upper(double z) { return mirrored(lower(-z)); }
  static Point density(double z) {
    const Point tail = lower(z);
    return {2 * tail.value - z, 2 * tail.slope - 1, 2 * tail.curvature};
  }
};

// The logarithm of an exponential variable.
struct ExtremeError {
  static constexpr double kRoughness = 2;
  static constexpr double kUpperRoughness = 1;  // of the upper tail and the density alone

  static Point lower(double z) { return lower(z, bounded_exp(z)); }
  static Point lower(double z, double hazard) {
    if (hazard < 1e-4) {
      const double square = hazard * hazard;
      return {z - hazard / 2 + square / 24, 1 - hazard / 2 + square / 12, hazard / 2 - square / 6};
    }
    const bool likely = hazard > 0.7;
    const double smaller = likely ? std::exp(-hazard) : -std::expm1(-hazard);
    const double slope = hazard * (likely ? smaller / (1 - smaller) : (1 - smaller) / smaller);
    return {likely ? std::log1p(-smaller) : std::log(smaller), slope, slope * (slope + hazard - 1)};
  }
  static Point upper(double z) {
    const double hazard = bounded_exp(z);
    return {-hazard, -hazard, hazard};
  }
  static Point density(double z) {
    const double hazard = bounded_exp(z);
    return {z - hazard, 1 - hazard, hazard};
  }
};

struct CauchyError {
  static Point lower(double z) {
    const double tail = std::atan2(1, std::abs(z)) / kPi;
    const double slope = 1 / (kPi * (1 + z * z) * (z > 0 ? 1 - tail : tail));
    return {z > 0 ? std::log1p(-tail) : std::log(tail), slope,
            slope * (slope + 2 * z / (1 + z * z))};
  }
  static Point upper(double z) { return mirrored(lower(-z)); }
};

}  // namespace epreg

#endif
