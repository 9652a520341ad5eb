#include "likelihood/logistic_curve.h"

namespace epreg {

// A count with mean exp(eta) has the likelihood of y successes and `size` failures at the log odds
// eta - log(size).
Tilted tilt_negbin(const Observation& row, Normal cavity) {
  const double y = row.y;
  const double size = row.parameter;
  const LogisticCurve curve(row.weight * y, row.weight * size, std::log(size));
  const auto score = [&](double eta, const Point& /*point*/) {
    // A tiny size lets a wide cavity reach past the range of exp().
    if (eta > 200) return row.weight * size * (1 - eta + std::log(y + size));
    const double mean = bounded_exp(eta);
    const double excess = (mean - y) / (y + size);
    const double log_ratio =
        excess > -0.5 ? std::log1p(excess) : std::log((mean + size) / (y + size));
    return row.weight * size * ((mean - y) / (mean + size) - log_ratio);
  };
  Tilted out = row.learning ? integrate(curve, cavity, row.rough, score)
                            : expand_or_integrate(curve, cavity, row.rough);
  if (y > 0) out.log_z += row.weight * (log_binomial_peak(y, size) - std::log1p(y / size));
  if (row.learning) {
    const double share = 1 / (1 + size * bounded_exp(-out.mean));
    out.information = row.weight * 0.5 * share * share;
    out.score +=
        row.weight * (size * (stirling_error_slope(y + size) - stirling_error_slope(size)) +
                      0.5 * y / (y + size));
  }
  return out;
}

}  // namespace epreg
