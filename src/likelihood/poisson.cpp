#include "likelihood/closed_forms.h"

namespace epreg {

Tilted tilt_poisson(const Observation& row, Normal cavity) {
  const double origin = row.y > 0 ? std::log(row.y) : -std::log(row.weight);
  const ExponentialCurve curve{row.weight * row.y, origin, 1};
  Tilted out = row.closed_form ? exponential_closed_form(curve, cavity)
                               : expand_or_integrate(curve, cavity, row.rough);
  if (row.y > 0) out.log_z -= row.weight * (stirling_error(row.y) + 0.5 * origin + kHalfLogTwoPi);
  return out;
}

}  // namespace epreg
