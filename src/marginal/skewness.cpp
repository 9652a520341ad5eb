#include "marginal/skewness.h"

namespace epreg {

// The tilted laws are an exponential family in cavity.mean / cavity.var, so the third cumulant is
// the slope of the variance in that. The step moves the tilted mean by a fiftieth of its sd.
double third_derivative(const Likelihood& likelihood, const SiteTable& sites, Index row,
                        Normal law) {
  const Marginal marginal = Marginal::of(sites, row, law.mean, law.var);
  const double var = marginal.var / marginal.share;
  const double mean = marginal.mean - var * marginal.slope;
  const double step = 0.02 * var / std::sqrt(law.var);
  const double change = likelihood.tilt(row, {mean + step, var}).precision -
                        likelihood.tilt(row, {mean - step, var}).precision;
  const double found = -change / (2 * step * marginal.share);
  return std::isfinite(found) ? found : 0;
}

}  // namespace epreg
