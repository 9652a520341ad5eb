// Tilted moments of a log likelihood that need not be concave, and may end at a boundary.
#ifndef EPREG_LIKELIHOOD_ANY_CURVE_H
#define EPREG_LIKELIHOOD_ANY_CURVE_H

#include <array>
#include <limits>

#include "likelihood/likelihood.h"
#include "likelihood/point.h"

namespace epreg {

// It rises to one peak and then falls; either part may be missing.
class AnyCurve {
 public:
  AnyCurve() = default;
  AnyCurve(const AnyCurve&) = delete;
  AnyCurve& operator=(const AnyCurve&) = delete;
  virtual ~AnyCurve() = default;

  virtual Point at(double eta) const = 0;
  // Only the value and the score need be right.
  virtual Point height_at(double eta) const { return at(eta); }
  // One over the distance in which its log curvature changes by about one.
  virtual double roughness_at(double eta) const = 0;
  // Where it peaks, or turns from flat to steep. A plateau has two such places.
  virtual std::array<double, 2> knees() const = 0;

  // Outside these the likelihood is zero.
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

// The precision is negative where the tilted law is wider than the cavity, unless the row is
// `clamped`. A cavity of no variance gives what Newton's method needs: a curvature that is not
// negative, and a boundary as a steep slope, unless the row's accuracy is kPoint.
Tilted integrate_any(const AnyCurve& curve, const Observation& row, Normal cavity);

// Marks moments as those of such a curve, and clamps them if the row is.
Tilted with_clamp(Tilted moments, const Observation& row);

// For a curve that is known to be concave, where only rounding could give a negative precision.
Tilted integrate_concave(const AnyCurve& curve, const Observation& row, Normal cavity);

}  // namespace epreg

#endif
