// Adaptive Gauss-Kronrod quadrature of a tilted density, on panels that widen away from its modes.
#ifndef EPREG_LIKELIHOOD_PANELS_H
#define EPREG_LIKELIHOOD_PANELS_H

#include "likelihood/tilted_density.h"

namespace epreg {

// The mass is relative to the density at the top, and the mean is the distance from there.
struct PanelMoments {
  double mass;
  double mean;
  double var;
  double score;
};

// The `other` mode is no higher than the `top`, and may be the same.
PanelMoments integrate_panels(const TiltedDensity& density, const Mode& top, const Mode& other,
                              double tolerance);

}  // namespace epreg

#endif
