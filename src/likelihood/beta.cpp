// The beta family, whose shapes are its precision times the mean, and times one minus the mean.
#include "likelihood/linked.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

// By Stirling's formula the log density is a constant and one such part for each shape.
struct BetaPart {
  double weight;
  double precision;
  double log_share;  // of the response, or of one minus it
  bool learning;

  Point operator()(double log_mean, bool slopes) const {
    // Below this the part is a straight line.
    const double t = std::max(log_mean, -200.0);
    const double shape = precision * std::exp(t);
    const double apart = log_share - t;
    const double loss = shape * (apart - std::expm1(apart));
    const double error_slope = slopes || learning ? shape * stirling_error_slope(shape) : 0;
    return {weight * (loss - stirling_error(shape) + 0.5 * (t - log_share) + (log_mean - t)),
            weight * (shape * apart - error_slope + 0.5),
            slopes ? weight * (shape * (1 - apart) + error_slope + stirling_error_bend(shape)) : 0,
            weight * (loss - error_slope)};
  }
};

Tilted tilt_beta(const Observation& row, Normal cavity) {
  const double precision = row.parameter;
  const BetaPart of_mean{row.weight, precision, std::log(row.y), row.learning};
  const BetaPart of_complement{row.weight, precision, std::log1p(-row.y), row.learning};
  // The likelihood peaks where the digammas of the shapes differ by the response's logit.
  const double logit = of_mean.log_share - of_complement.log_share;
  const double least = 1 / (2 + precision * (std::abs(logit) + 1));
  Tilted out =
      through_link(row, cavity, std::clamp(row.y, least, 1 - least), of_mean, of_complement);
  out.log_z +=
      row.weight * (stirling_error(precision) - kHalfLogTwoPi +
                    0.5 * (std::log(precision) - of_mean.log_share - of_complement.log_share));
  out.score += row.weight * (precision * stirling_error_slope(precision) + 0.5);
  const double smaller = precision * std::min(row.y, 1 - row.y);
  out.information = row.weight * (0.5 + 0.5 / (1 + 3 * smaller));
  return out;
}

const Registration kBeta("beta", {tilt_beta});

}  // namespace
}  // namespace epreg
