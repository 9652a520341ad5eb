#include "likelihood/tilted_density.h"

#include <algorithm>
#include <cmath>

namespace epreg {
namespace {

// Between two places, on a scale that is logarithmic in the distance from a boundary or a knee.
double between(const AnyCurve& curve, double low, double high) {
  if (low == curve.low) return low + (high - low) / 8;
  if (high == curve.high) return high - (high - low) / 8;
  double middle = 0;
  if (std::isfinite(curve.low) && low - curve.low < curve.high - high) {
    middle = curve.low + std::sqrt(low - curve.low) * std::sqrt(high - curve.low);
  } else {
    const double knee = curve.knees()[0];
    const double unit = 1 / curve.roughness_at(knee);
    const double sum = std::asinh((low - knee) / unit) + std::asinh((high - knee) / unit);
    middle = knee + unit * std::sinh(0.5 * sum);
  }
  return middle > low && middle < high ? middle : 0.5 * (low + high);
}

}  // namespace

double width_of(const AnyCurve& curve, double eta, const Point& point) {
  return 1 / std::max(std::abs(point.slope) + std::sqrt(std::abs(point.curvature)),
                      0.25 * curve.roughness_at(eta));
}

double TiltedDensity::fall(const Mode& from, double distance) const {
  const double eta = from.eta + distance;
  const double found = holds(eta) ? fall(from, distance, curve.height_at(eta).value) : NAN;
  return std::isnan(found) ? -std::numeric_limits<double>::infinity() : found;
}

double TiltedDensity::start() const {
  const double sd = std::sqrt(cavity.var);
  const auto inside = [&](double boundary, double beyond) {
    const double depth = cavity.var / (sd + std::max(beyond, 0.0));
    return std::min(std::max(depth, 1e-15 * std::abs(boundary)), 0.5 * (curve.high - curve.low));
  };
  if (holds(cavity.mean)) return cavity.mean;
  return cavity.mean <= curve.low ? curve.low + inside(curve.low, curve.low - cavity.mean)
                                  : curve.high - inside(curve.high, cavity.mean - curve.high);
}

// Newton's method. It crawls on a steep cliff and across a convex stretch, so steps that fail to
// halve are doubled, and give way to bisection once the mode is between two places.
Mode TiltedDensity::climb(double eta) const {
  const double least = 1 / cavity.var;
  double low = curve.low;
  double high = curve.high;
  double last = std::numeric_limits<double>::infinity();
  Mode mode{};
  for (int iteration = 0; iteration < 300; ++iteration) {
    const Point point = curve.at(eta);
    double slope = point.slope - (eta - cavity.mean) * least;
    const double bend = std::max(point.curvature + least, 0.25 * least);
    double step = slope / bend;
    if (!std::isfinite(point.value + step) || point.value < -1e150) {
      step = slope = 0.5 * (curve.knees()[0] - eta);
    }
    mode = {eta, point, 1 / std::sqrt(bend), curve.roughness_at(eta), step};
    if (std::abs(step) * mode.roughness < 0.03 && step * slope < 0.01) return mode;

    (slope > 0 ? low : high) = eta;
    mode.step = NAN;
    mode.width = 1 / (std::abs(slope) + std::sqrt(bend));
    const double to_boundary = slope > 0 ? curve.high - eta : eta - curve.low;
    if (to_boundary < 0.05 * mode.width && std::abs(step) >= to_boundary) return mode;

    const bool crawls = !(std::abs(step) < 0.6 * last);
    double next = eta + (crawls ? std::copysign(std::max(2 * last, std::abs(step)), step) : step);
    const bool bracketed = low > curve.low && high < curve.high;
    if (!(next > low && next < high) || (crawls && bracketed)) next = between(curve, low, high);
    if (!(next > low && next < high)) break;
    last = std::min(std::abs(next - eta), crawls && !bracketed ? HUGE_VAL : std::abs(step));
    eta = next;
  }
  return mode;
}

}  // namespace epreg
