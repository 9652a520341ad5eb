#include "likelihood/linked.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

Tilted tilt_linked(const Observation& row, Normal cavity) {
  const double sigma = row.parameter;
  // A response below zero is fitted best by a mean of zero, which leaves this much.
  const double below = std::min(row.y, 0.0) / sigma;
  const double above = std::max(row.y, 0.0) / sigma;
  const auto of_mean = [&](double t) {
    const double mean = std::exp(std::min(t - std::log(sigma), 300.0));
    const double loss = row.weight * ((mean - above) * (mean - above) - 2 * mean * below);
    const double residual = above + below - mean;
    return Point{-0.5 * loss, row.weight * residual * mean, row.weight * mean * (mean - residual),
                 loss};
  };
  const double least = sigma / (std::sqrt(row.weight) - row.weight * below);
  Tilted out = through_link(row, cavity, std::max(row.y, least), of_mean);
  out.log_z -= row.weight * (std::log(sigma) + kHalfLogTwoPi + 0.5 * below * below);
  out.score += row.weight * (below * below - 1);
  out.information = 2 * row.weight;
  return out;
}

Tilted tilt_gaussian(const Observation& row, Normal cavity) {
  if (row.shared->link.given()) return tilt_linked(row, cavity);
  const double sigma = row.parameter;
  const double precision = row.weight / (sigma * sigma);
  const double growth = precision * cavity.var;
  const double residual = (row.y - cavity.mean) / (1 + growth);  // from the tilted mean
  Tilted out;
  out.precision = precision;
  out.slope = precision * residual;
  out.mean = growth > 1 ? row.y - residual : cavity.mean + growth * residual;
  out.log_z = -row.weight * (std::log(sigma) + kHalfLogTwoPi) -
              0.5 * (std::log1p(growth) + out.slope * (row.y - cavity.mean));
  out.score = out.slope * residual - 1 / (1 + growth) + (1 - row.weight);
  out.information = 2 * row.weight;
  return out;
}

const Registration kGaussian("gaussian", {tilt_gaussian, nullptr, true});

}  // namespace
}  // namespace epreg
