// The log likelihood that the Poisson and gamma families share.
#ifndef EPREG_LIKELIHOOD_EXPONENTIAL_CURVE_H
#define EPREG_LIKELIHOOD_EXPONENTIAL_CURVE_H

#include "likelihood/block_series.h"
#include "likelihood/series.h"

namespace epreg {

// With t = direction * (eta - origin): count * (1 + t - exp(t)), which is zero at its peak, or
// -exp(t) when the count is zero.
struct ExponentialCurve {
  double count;
  double origin;
  double direction;

  double rate() const { return count > 0 ? count : 1; }

  Point at(double eta) const {
    const double t = direction * (eta - origin);
    if (count > 1e3 && std::abs(t) < 1) {
      const double excess = std::expm1(t);
      return {count * (t - excess), -direction * count * excess, count * (1 + excess)};
    }
    const double mean = rate() * bounded_exp(t);
    return {count * (1 + t) - mean, direction * (count - mean), mean};
  }

  Derivatives derivatives(double eta) const {
    const Point point = at(eta);
    const double even = -point.curvature;
    return {point.value, point.slope, even, direction * even, even, direction * even, even};
  }

  double knee() const { return origin - direction * std::log(std::min(rate(), 1.0)); }
  static double roughness() { return 1; }
};

// The series in eta of count * t - rate * exp(t), where t moves with `direction` * eta.
template <class Lanes, int Terms>
[[gnu::always_inline]] inline void expand_exponential(const Pack<Lanes>& count,
                                                      const Pack<Lanes>& rate, const Pack<Lanes>& t,
                                                      double direction, Series<Lanes, Terms>& l) {
  const Pack<Lanes> mean = rate * Exponential(t).value();
  l.value = count * t - mean;
  l.slope[0] = direction * (count - mean);
  l.roughness = 1;
  double factor = -direction;
#pragma GCC unroll 10
  for (int k = 1; k < Terms; ++k) {
    factor *= direction / k;
    l.slope[k] = factor * mean;
  }
}

}  // namespace epreg

#endif
