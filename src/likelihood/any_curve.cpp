#include "likelihood/any_curve.h"

#include "likelihood/hermite.h"
#include "likelihood/panels.h"
#include "likelihood/parabola.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

// The result from moments about a mode.
Tilted from_moments(const Mode& mode, Normal cavity, const PanelMoments& found) {
  const double away = mode.eta - cavity.mean;
  Tilted out;
  out.log_z = mode.point.value - 0.5 * away * away / cavity.var - kHalfLogTwoPi +
              std::log(found.mass / std::sqrt(cavity.var));
  out.mean = mode.eta + found.mean;
  out.slope = (away + found.mean) / cavity.var;
  out.precision = 1 / found.var - 1 / cavity.var;
  // Less than this is the quadrature's error.
  if (out.precision * cavity.var > -1e-10) out.precision = std::max(out.precision, 0.0);
  out.score = found.score;
  return out;
}

double panel_tolerance(Accuracy accuracy) {
  if (accuracy == Accuracy::kFull) return 1e-6;
  return accuracy == Accuracy::kRough ? 2e-5 : 1e-4;
}

// For hermite_rule(). A tail is smooth only far from its knee, so the curve is also taken towards
// that. A curvature can vanish where the slope peaks, so both count in the curve's share.
double bend_at(const AnyCurve& curve, const Mode& mode, bool rough) {
  const double bend = mode.width * mode.roughness;
  if (!rough || bend > kWidestRoughBend) return bend;
  const double reach = 6 * mode.width;
  const double nearer = std::clamp(curve.knees()[0], mode.eta - reach, mode.eta + reach);
  const double roughness = std::max(mode.roughness, curve.roughness_at(nearer));
  const double curvature =
      std::max(std::abs(mode.point.curvature) + std::abs(mode.point.slope) * roughness,
               std::abs(curve.at(nearer).curvature));
  return std::min(bend, rough_bend(mode.width * roughness, curvature * mode.width * mode.width));
}

// For a density that is nearly normal, and far from any boundary.
Tilted hermite(const TiltedDensity& density, const Mode& mode, double bend, bool rough) {
  if (mode.width * mode.roughness < 1e-8) {
    return tilt_parabola(mode.point, mode.eta, density.cavity);
  }
  PanelMoments sums{};
  double slope = 0;
  double cross = 0;
  for (const HermiteNode& node : hermite_rule(bend, rough)) {
    for (const double side : {-1.0, 1.0}) {
      const double distance = mode.step + side * mode.width * node.x;
      if (!density.holds(mode.eta + distance)) continue;
      const Point point = density.curve.at(mode.eta + distance);
      const double fall = density.fall(mode, distance, point.value);
      if (!(fall > -80)) continue;
      const double mass = mode.width * node.weight * std::exp(fall);
      sums.mass += mass;
      sums.mean += mass * distance;
      sums.var += mass * distance * distance;
      sums.score += mass * point.score;
      slope += mass * (point.slope - mode.point.slope);
      cross += mass * (point.slope - mode.point.slope) * distance;
    }
  }
  const double mean = sums.mean / sums.mass;
  const double var = sums.var / sums.mass - mean * mean;
  Tilted out = from_moments(mode, density.cavity, {sums.mass, mean, var, sums.score / sums.mass});
  if (var > 0.99 * density.cavity.var) {
    // By parts, as in quadrature.h.
    out.slope = mode.point.slope + slope / sums.mass;
    out.precision = (mean * slope - cross) / (sums.mass * var);
  }
  return out;
}

// A proper peak, far from any boundary.
bool is_regular(const TiltedDensity& density, const Mode& mode) {
  return !std::isnan(mode.step) && mode.point.curvature * density.cavity.var > -0.2 &&
         density.holds(mode.eta - 9 * mode.width) && density.holds(mode.eta + 9 * mode.width);
}

// A likelihood that levels off leaves the cavity's own tail.
bool has_light_tails(const TiltedDensity& density, const Mode& mode) {
  const double limit = -20 - 1.5 * std::log(density.cavity.var / (mode.width * mode.width));
  for (const double side : {-1.0, 1.0}) {
    const double fall = density.fall(mode, side * 9 * mode.width);
    if (fall < limit) continue;
    if (!(fall < -22 && density.fall(mode, side * 20 * mode.width) < limit - 10)) return false;
  }
  return true;
}

// Every mode lies between the cavity's mean and the curve's peak, so a climb from each finds them.
Tilted under_cavity(const AnyCurve& curve, const Observation& row, Normal cavity) {
  const bool rough = row.rough();
  const TiltedDensity density{curve, cavity};
  Mode top = density.climb(density.start());
  // No mass lies beyond a stretch in which the curve is nearly a parabola, and weak.
  const double sd = std::sqrt(cavity.var);
  const bool narrow = sd * top.roughness < 0.1 && sd * std::abs(top.point.slope) < 0.5 &&
                      cavity.var * std::abs(top.point.curvature) < 0.1 && top.point.value > -50;
  if (narrow && is_regular(density, top)) {
    return hermite(density, top, bend_at(curve, top, rough), rough);
  }

  Mode other = density.climb(curve.knees()[0]);
  if (!(density.fall(other, top.eta - other.eta, top.point.value) > 0)) std::swap(top, other);
  const bool alone = std::abs(other.eta - top.eta) < top.width ||
                     density.fall(top, other.eta - top.eta, other.point.value) < -80;
  if (alone && is_regular(density, top)) {
    const double bend = bend_at(curve, top, rough);
    if (bend <= kWidestHermiteBend && has_light_tails(density, top)) {
      return hermite(density, top, bend, rough);
    }
  }
  return from_moments(top, cavity,
                      integrate_panels(density, top, other, panel_tolerance(row.accuracy)));
}

Tilted at_point(const AnyCurve& curve, const Observation& row, double eta) {
  double blur = 0;
  if (row.accuracy == Accuracy::kPoint) {
    if (!(eta > curve.low && eta < curve.high)) return {-kInfinity, eta};
  } else if (std::isfinite(curve.low) || std::isfinite(curve.high)) {
    const double knee = curve.knees()[0];
    blur = 1e-3 * width_of(curve, knee, curve.at(knee));
  }
  Tilted out;
  if (eta - 50 * blur > curve.low && eta + 50 * blur < curve.high) {
    out = tilt_parabola(curve.at(eta), eta, {eta, 0});
  } else {
    out = under_cavity(curve, row, {eta, blur * blur});
    out.precision /= 1 + out.precision * blur * blur;
    out.mean = eta;
  }
  out.precision = std::max(out.precision, 0.0);
  return out;
}

}  // namespace

Tilted integrate_concave(const AnyCurve& curve, const Observation& row, Normal cavity) {
  if (cavity.var == 0) return at_point(curve, row, cavity.mean);
  Tilted out = under_cavity(curve, row, cavity);
  out.precision = std::max(out.precision, 0.0);
  return out;
}

Tilted integrate_any(const AnyCurve& curve, const Observation& row, Normal cavity) {
  if (cavity.var == 0) return at_point(curve, row, cavity.mean);
  return with_clamp(under_cavity(curve, row, cavity), row);
}

Tilted with_clamp(Tilted moments, const Observation& row) {
  moments.concave = row.shared->clamped;
  if (row.shared->clamped && moments.precision < 0) {
    moments.precision = 0;
    moments.substituted = true;
  }
  return moments;
}

}  // namespace epreg
