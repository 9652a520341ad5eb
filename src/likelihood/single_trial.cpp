#include "likelihood/single_trial.h"

#include <algorithm>
#include <cmath>

#include "likelihood/special.h"

namespace epreg {
namespace {

// One trial under the log link, whose linear predictor is negative. With z = -mean / sd, a success
// has the chance S = exp(mean + var / 2) Phi(z - sd).
Tilted log_link_success(Normal cavity) {
  const double sd = std::sqrt(cavity.var);
  const LogNormalCdf cdf = log_normal_cdf(-cavity.mean / sd - sd);
  const double slope = 1 - cdf.slope / sd;
  return {cavity.mean + cavity.var / 2 + cdf.value, cavity.mean + cavity.var * slope, slope,
          cdf.curvature / (cavity.var * cdf.remainder)};
}

// A failure has the chance Phi(z) - S, whose slope in the mean is -S. Empty where that difference
// would lose its digits.
std::optional<Tilted> log_link_failure(Normal cavity) {
  const double sd = std::sqrt(cavity.var);
  const double z = -cavity.mean / sd;
  const double success = std::exp(cavity.mean + cavity.var / 2) * normal_cdf(z - sd);
  const double chance = normal_cdf(z) - success;
  if (!(z > -2 && chance > 0.01 * success)) return {};
  const double slope = -success / chance;
  const double curvature =
      std::max(slope * (slope - 1) - std::exp(-0.5 * z * z - kHalfLogTwoPi) / (sd * chance), 0.0);
  return Tilted{std::log(chance), cavity.mean + cavity.var * slope, slope,
                curvature / (1 - cavity.var * curvature)};
}

// By the trapezoid rule, whose error comes from the normal's width or from the poles at +-i. The
// tails are polynomial, so the tilted law stays near the cavity.
Tilted cauchit_trial(double sign, Normal cavity, bool rough) {
  const double step = cavity.var < 0.03 ? 0.8 * std::sqrt(cavity.var)
                                        : 2 * kPi / ((rough ? 18 : 28) + 1 / (2 * cavity.var));
  const double narrowing = std::exp(-0.5 * step * step / cavity.var);
  // Of the chance and its first two derivatives, times pi.
  double mass = 0;
  double first = 0;
  double second = 0;
  const auto add = [&](double eta, double weight) {
    const double density = 1 / (1 + eta * eta);
    mass += weight * std::atan2(1, -eta);
    first += weight * density;
    second -= weight * 2 * eta * density * density;
  };
  add(sign * cavity.mean, 1);
  double weight = narrowing;
  double ratio = narrowing;
  for (int node = 1; weight > (rough ? 1e-9 : 1e-15); ++node) {
    add(sign * cavity.mean - node * step, weight);
    add(sign * cavity.mean + node * step, weight);
    ratio *= narrowing * narrowing;
    weight *= ratio;
  }
  const double slope = sign * first / mass;
  const double curvature = slope * slope - second / mass;
  return {std::log(mass * step / (kPi * std::sqrt(cavity.var))) - kHalfLogTwoPi,
          cavity.mean + cavity.var * slope, slope, curvature / (1 - cavity.var * curvature)};
}

}  // namespace

std::optional<Tilted> tilt_single_trial(const Observation& row, Normal cavity) {
  const bool single = row.trials == 1 && row.weight == 1 && (row.y == 0 || row.y == 1);
  if (!single || row.accuracy == Accuracy::kLoose || !(cavity.var > 0)) return {};
  const Link::Kind link = row.shared->link.kind();
  if (link == Link::Kind::log && cavity.var < 400) {
    return row.y == 1 ? log_link_success(cavity) : log_link_failure(cavity);
  }
  if (link == Link::Kind::cauchit && cavity.var < 16) {
    return cauchit_trial(2 * row.y - 1, cavity, row.rough());
  }
  return {};
}

}  // namespace epreg
