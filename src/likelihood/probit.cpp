#include "likelihood/errors.h"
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
    const auto add = [&](double count, const Point& tail) {
      point.value += count * tail.value;
      point.slope += count * tail.slope;
      point.curvature += count * tail.curvature;
    };
    if (successes_ != 0) add(successes_, NormalError::lower(eta));
    if (failures_ != 0) add(failures_, NormalError::upper(eta));
    return point;
  }

  double knee() const { return successes_ > failures_ ? depth_ : -depth_; }
  double roughness() const { return NormalError::kRoughness + depth_; }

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
  Tilted out =
      integrate(ProbitCurve(row.weight * row.y, row.weight * failures), cavity, row.rough());
  out.log_z += row.weight * log_choose(row.y, failures);
  return out;
}

const Registration kProbit("probit", {tilt_probit});

}  // namespace
}  // namespace epreg
