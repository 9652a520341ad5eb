// The inverse Gaussian family, whose variance is its dispersion times the cube of the mean.
#include "likelihood/linked.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

Tilted tilt_inverse_gaussian(const Observation& row, Normal cavity) {
  const double log_y = std::log(row.y);
  const double size = row.weight / (row.parameter * row.y);
  const auto of_mean = [&](double t) {
    const double excess = std::expm1(std::min(log_y - t, 300.0));  // of y over the mean
    const double loss = 0.5 * size * excess * excess;
    const double rate = size * (1 + excess);
    return Point{-loss, rate * excess, rate * (1 + 2 * excess), loss};
  };
  // A row that says little rules out only means far below its response.
  Tilted out = through_link(row, cavity, row.y * std::min(std::sqrt(size), 1.0), of_mean);
  out.log_z -= row.weight * (0.5 * std::log(row.parameter) + 1.5 * log_y + kHalfLogTwoPi);
  out.score -= 0.5 * row.weight;
  out.information = 0.5 * row.weight;
  return out;
}

const Registration kInverseGaussian("inverse.gaussian", {tilt_inverse_gaussian});

}  // namespace
}  // namespace epreg
