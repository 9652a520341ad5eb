#include "likelihood/closed_forms.h"

namespace epreg {

Tilted tilt_gamma(const Observation& row, Normal cavity) {
  const double shape = row.parameter;
  const ExponentialCurve curve{row.weight * shape, std::log(row.y), -1};
  Tilted out;
  if (row.learning) {
    // The curve is proportional to the shape, so it is its own slope in the log shape.
    out = integrate(curve, cavity, row.rough,
                    [](double /*eta*/, const Point& point) { return point.value; });
    const double peak_slope = row.weight * (0.5 - shape * stirling_error_slope(shape));
    out.score += peak_slope;
    out.information = peak_slope;  // within a quarter of the Fisher information at any shape
  } else {
    out = row.closed_form ? exponential_closed_form(curve, cavity)
                          : expand_or_integrate(curve, cavity, row.rough);
  }
  out.log_z +=
      row.weight * (0.5 * std::log(shape) - stirling_error(shape) - kHalfLogTwoPi - curve.origin);
  return out;
}

}  // namespace epreg
