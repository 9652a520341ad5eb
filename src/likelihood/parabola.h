// Tilted moments of a log likelihood that is a parabola across the cavity.
#ifndef EPREG_LIKELIHOOD_PARABOLA_H
#define EPREG_LIKELIHOOD_PARABOLA_H

#include <cmath>

#include "likelihood/likelihood.h"
#include "likelihood/point.h"

namespace epreg {

// The curve has this `point` at `eta`.
inline Tilted tilt_parabola(const Point& point, double eta, Normal cavity) {
  const double away = eta - cavity.mean;
  const double growth = point.curvature * cavity.var;
  const double step = (point.slope * cavity.var - away) / (1 + growth);
  Tilted out;
  out.precision = point.curvature;
  out.slope = (point.slope + point.curvature * away) / (1 + growth);
  out.mean = eta + step;
  out.log_z = point.value + step * (point.slope - 0.5 * point.curvature * step) -
              0.5 * (cavity.var * out.slope * out.slope + std::log1p(growth));
  out.score = point.score;
  return out;
}

}  // namespace epreg

#endif
