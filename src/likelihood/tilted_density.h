// A curve times a normal cavity, and its modes.
#ifndef EPREG_LIKELIHOOD_TILTED_DENSITY_H
#define EPREG_LIKELIHOOD_TILTED_DENSITY_H

#include "likelihood/any_curve.h"

namespace epreg {

struct Mode {
  double eta;
  Point point;       // the curve there
  double width;      // of the density
  double roughness;  // of the curve
  double step;       // the rest of the way to the mode; NaN if that is at a boundary
};

struct TiltedDensity {
  const AnyCurve& curve;
  Normal cavity;

  bool holds(double eta) const { return eta > curve.low && eta < curve.high; }

  // The log density at a `distance` from a mode, where the curve has this `value`, less that there.
  double fall(const Mode& from, double distance, double value) const {
    return value - from.point.value -
           distance * (0.5 * distance + (from.eta - cavity.mean)) / cavity.var;
  }
  double fall(const Mode& from, double distance) const;

  // The cavity's mean, or a place inside the boundary that it lies beyond.
  double start() const;
  // The mode that lies uphill of `eta`.
  Mode climb(double eta) const;
};

// How far the curve goes from a `point` at `eta` before it has changed much.
double width_of(const AnyCurve& curve, double eta, const Point& point);

}  // namespace epreg

#endif
