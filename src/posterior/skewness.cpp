#include "posterior/skewness.h"

namespace epreg {

namespace {

// The tilted laws are an exponential family in cavity.mean / cavity.var, so their cumulants are the
// derivatives of the variance in that. These are the site precisions where the tilted mean is this
// many of its sds lower, and higher.
constexpr double kStep = 0.05;

std::pair<double, double> precisions_beside(const Likelihood& likelihood, Index row, Normal cavity,
                                            double var) {
  const double step = kStep * cavity.var / std::sqrt(var);
  return {likelihood.tilt(row, {cavity.mean - step, cavity.var}).precision,
          likelihood.tilt(row, {cavity.mean + step, cavity.var}).precision};
}

}  // namespace

std::pair<double, double> tilted_shape(const Likelihood& likelihood, Index row, Normal cavity,
                                       double precision) {
  const double var = cavity.var / (1 + precision * cavity.var);
  const auto [below, above] = precisions_beside(likelihood, row, cavity, var);
  const double skewness = var * (below - above) / (2 * kStep);
  const double kurtosis =
      2 * skewness * skewness - var * (below - 2 * precision + above) / (kStep * kStep);
  if (!std::isfinite(kurtosis)) return {0, 0};
  return {skewness, kurtosis};
}

double third_derivative(const Likelihood& likelihood, const SiteTable& sites, Index row,
                        Normal law) {
  const Marginal marginal = Marginal::of(sites, row, law.mean, law.var);
  const double var = marginal.var / marginal.share;
  const auto [below, above] =
      precisions_beside(likelihood, row, {marginal.mean - var * marginal.slope, var}, law.var);
  const double found = (below - above) / (2 * kStep * std::sqrt(law.var));
  return std::isfinite(found) ? found : 0;
}

}  // namespace epreg
