// The binomial family, under the links that have no file of their own.
#include "likelihood/linked.h"
#include "likelihood/single_trial.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

Tilted tilt_binomial(const Observation& row, Normal cavity) {
  if (const std::optional<Tilted> found = tilt_single_trial(row, cavity)) {
    return with_clamp(*found, row);
  }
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
