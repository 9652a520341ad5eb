// The binomial family, under the links that have no file of their own.
#include <optional>

#include "likelihood/linked.h"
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

std::optional<Tilted> in_closed_form(const Observation& row, Normal cavity) {
  const bool single = row.trials == 1 && row.weight == 1 && (row.y == 0 || row.y == 1);
  if (row.accuracy == Accuracy::kLoose) return {};
  if (!(single && row.shared->link.is_log() && cavity.var > 0 && cavity.var < 400)) return {};
  std::optional<Tilted> out = row.y == 1 ? log_link_success(cavity) : log_link_failure(cavity);
  if (out) out->concave = row.shared->clamped;
  return out;
}

Tilted tilt_binomial(const Observation& row, Normal cavity) {
  if (const std::optional<Tilted> found = in_closed_form(row, cavity)) return *found;
  const double successes = row.weight * row.y;
  const double failures = row.weight * (row.trials - row.y);
  const double peak = log_sequence_peak(successes, failures);
  const double spare = successes * failures == 0 ? 1 : 0;
  const auto of_mean = [&](double t) { return Point{successes * t - peak, successes, 0}; };
  const auto of_complement = [&](double s) { return Point{failures * s, failures, 0}; };
  const double best = std::min((successes + spare) / (successes + failures + 2 * spare), 1 - 1e-15);
  Tilted out = through_link(row, cavity, best, of_mean, of_complement);
  out.log_z += row.weight * log_binomial_peak(row.y, row.trials - row.y);
  return out;
}

const Registration kBinomial("binomial", {tilt_binomial});

}  // namespace
}  // namespace epreg
