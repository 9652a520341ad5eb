// The log likelihood that the logit and negative binomial families share.
#ifndef EPREG_LIKELIHOOD_LOGISTIC_CURVE_H
#define EPREG_LIKELIHOOD_LOGISTIC_CURVE_H

#include "likelihood/block_series.h"
#include "likelihood/series.h"

namespace epreg {

// successes * log p + failures * log(1 - p), less its greatest value, for logit p = eta - origin.
class LogisticCurve {
 public:
  LogisticCurve(double successes, double failures, double origin)
      : successes_(successes),
        failures_(failures),
        total_(successes + failures),
        origin_(origin),
        peak_(log_sequence_peak(successes, failures)) {}

  Point at(double eta) const { return at(eta - origin_, std::exp(-std::abs(eta - origin_))); }

  Derivatives derivatives(double eta) const {
    const double x = eta - origin_;
    const double odds = std::exp(-std::abs(x));
    const Point point = at(x, odds);
    const double likelier = 1 / (1 + odds);
    const double spread = odds * likelier * likelier;              // p (1 - p)
    const double tilt = std::copysign((1 - odds) * likelier, -x);  // 1 - 2 p
    const double second = -point.curvature;
    return {point.value,
            point.slope,
            second,
            second * tilt,
            second * (1 - 6 * spread),
            second * tilt * (1 - 12 * spread),
            second * (1 - 30 * spread * (1 - 4 * spread))};
  }

  double knee() const {
    return origin_ + std::log(std::max(successes_, 1.0) / std::max(failures_, 1.0));
  }
  static double roughness() { return 1; }

 private:
  static constexpr double kLargeCount = 1e3;

  // `odds` are those of the less likely outcome.
  Point at(double x, double odds) const {
    const double likelier = 1 / (1 + odds);
    const double rarer = odds * likelier;
    // Signs in place of branches, which outcomes would make unpredictable.
    const double sign = std::copysign(1.0, x);
    const double against = 0.5 * ((1 + sign) * failures_ + (1 - sign) * successes_);
    const double log_sum = total_ < kLargeCount ? std::log(1 + odds) : std::log1p(odds);
    Point point{-total_ * log_sum - against * std::abs(x) - peak_,
                sign * (total_ * rarer - against), total_ * likelier * rarer};
    if (peak_ < -kLargeCount) refine(x, point);
    return point;
  }

  // Near the peak of large counts, the value above is a small difference of large terms.
  void refine(double x, Point& point) const {
    const double fewer = std::min(successes_, failures_);
    const double t = (x - std::log(successes_ / failures_)) * (successes_ <= failures_ ? 1 : -1);
    if (std::abs(t) < 1) {
      point.value = fewer * t - total_ * std::log1p(fewer / total_ * std::expm1(t));
    }
  }

  double successes_;
  double failures_;
  double total_;
  double origin_;
  double peak_;
};

// The series of successes * log p + failures * log(1 - p) at logit p = x, from p' = p (1 - p).
template <class Lanes, int Terms>
[[gnu::always_inline]] inline void expand_logistic(const Pack<Lanes>& successes,
                                                   const Pack<Lanes>& failures,
                                                   const Pack<Lanes>& x, Series<Lanes, Terms>& l) {
  using Values = Pack<Lanes>;
  const Values odds = Exponential(-magnitude(x)).value();
  const Values likelier = 1 / (1 + odds);
  const Values rarer = odds * likelier;
  const Values total = successes + failures;
  Values p[Terms] = {if_less(x, 0, rarer, likelier)};
  Values q[Terms] = {if_less(x, 0, likelier, rarer)};
  l.value = if_less(x, 0, successes, -failures) * x - total * log_one_plus(odds);
  l.slope[0] = successes * q[0] - failures * p[0];
  l.roughness = 1;
#pragma GCC unroll 10
  for (int k = 1; k < Terms; ++k) {
    p[k] = convolved(p, q, k - 1) * (1.0 / k);
    q[k] = -p[k];
    l.slope[k] = total * q[k];
  }
}

}  // namespace epreg

#endif
