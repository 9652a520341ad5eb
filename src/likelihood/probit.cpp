#include "likelihood/quadrature.h"

namespace epreg {
namespace {

class ProbitCurve {
 public:
  ProbitCurve(double successes, double failures)
      : successes_(successes),
        failures_(failures),
        depth_(std::sqrt(2 * std::log(std::max({successes, failures, 1.0})))) {}

  Point at(double eta) const {
    Point point{};
    const auto add = [&](double count, double sign) {
      if (count == 0) return;
      const LogNormalCdf cdf = log_normal_cdf(sign * eta);
      point.value += count * cdf.value;
      point.slope += count * sign * cdf.slope;
      point.curvature += count * cdf.curvature;
    };
    add(successes_, 1);
    add(failures_, -1);
    return point;
  }

  double knee() const { return successes_ > failures_ ? depth_ : -depth_; }
  double roughness() const { return 1.5 + depth_; }

 private:
  double successes_;
  double failures_;
  double depth_;  // how far into the normal tail the larger count pushes the knee
};

Tilted bernoulli(double sign, Normal cavity) {
  const double shrink = sign / std::sqrt(1 + cavity.var);
  const LogNormalCdf cdf = log_normal_cdf(shrink * cavity.mean);
  const double slope = shrink * cdf.slope;
  return {cdf.value, cavity.mean + cavity.var * slope, slope,
          cdf.curvature / (1 + cavity.var * cdf.remainder)};
}

Tilted tilt_probit(const Observation& row, Normal cavity) {
  if (row.trials == 1 && row.weight == 1) return bernoulli(2 * row.y - 1, cavity);
  const double failures = row.trials - row.y;
  Tilted out = integrate(ProbitCurve(row.weight * row.y, row.weight * failures), cavity, row.rough);
  out.log_z += row.weight * log_choose(row.y, failures);
  return out;
}

const Registration kProbit("probit", {tilt_probit});

}  // namespace
}  // namespace epreg
