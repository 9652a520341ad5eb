// Tilted moments of a concave log likelihood, by quadrature around the tilted mode.
//
// A Curve gives the log likelihood up to a constant:
//   Point at(double eta)     its value, slope and curvature
//   double knee()            where it turns from flat to steep
//   double roughness()       one over the distance in which its log curvature changes by about one
#ifndef EPREG_LIKELIHOOD_QUADRATURE_H
#define EPREG_LIKELIHOOD_QUADRATURE_H

#include <algorithm>
#include <cmath>
#include <limits>

#include "likelihood/hermite.h"
#include "likelihood/likelihood.h"
#include "likelihood/parabola.h"
#include "likelihood/point.h"
#include "likelihood/special.h"

namespace epreg {

struct NoScore {
  double operator()(double /*eta*/, const Point& /*point*/) const { return 0; }
};

struct OwnScore {
  double operator()(double /*eta*/, const Point& point) const { return point.score; }
};

template <class Curve, class Score>
class Quadrature {
 public:
  Quadrature(const Curve& curve, Normal cavity, bool rough, const Score& score)
      : curve_(curve),
        score_(score),
        cavity_(cavity),
        inverse_var_(1 / cavity.var),
        rough_(rough) {}

  Tilted run() {
    centre_ = cavity_.mean;
    peak_ = curve_.at(centre_);
    // Where the curve is a parabola across the cavity, to rounding, so is its integral.
    const double reach = cavity_.var * std::abs(peak_.slope) + std::sqrt(cavity_.var);
    if (reach * curve_.roughness() < 1e-8) return parabola();
    const double step = find_mode();
    const double width = 1 / std::sqrt(inverse_var_ + peak_.curvature);
    double bend = width * curve_.roughness();
    if (bend < 1e-8) return parabola();
    if (rough_) bend = rough_bend(bend, peak_.curvature * width * width);
    if (!(bend <= kWidestHermiteBend)) return moments(trapezoid(width));
    origin_ = step;
    Sums sums;
    for (const HermiteNode& node : hermite_rule(bend, rough_)) {
      add(sums, width * node.x, width * node.weight);
      add(sums, -width * node.x, width * node.weight);
    }
    return moments(sums);
  }

 private:
  // Integrals of 1, d, d^2, s, d s and the score, for d the distance from the origin and s the
  // slope less that at the centre.
  struct Sums {
    double mass = 0;
    double first = 0;
    double second = 0;
    double slope = 0;
    double cross = 0;
    double score = 0;

    void halve() {
      for (double* sum : {&mass, &first, &second, &slope, &cross, &score}) *sum /= 2;
    }
  };

  // Returns the log density, relative to that at the centre.
  double add(Sums& sums, double distance, double weight) const {
    const double away = origin_ + distance;
    const Point point = curve_.at(centre_ + away);
    const double log_density =
        point.value - peak_.value - away * (0.5 * away + (centre_ - cavity_.mean)) * inverse_var_;
    if (log_density < -80) return log_density;
    const double mass = weight * std::exp(log_density);
    const double slope = mass * (point.slope - peak_.slope);
    sums.mass += mass;
    sums.first += mass * distance;
    sums.second += mass * distance * distance;
    sums.slope += slope;
    sums.cross += slope * distance;
    sums.score += mass * score_(centre_ + away, point);
    return log_density;
  }

  // Moves the centre close to the mode and returns the Newton step that is left. Newton's method
  // crawls on an exponential cliff, so a step that fails to halve gives way to bisection, on a
  // scale that is logarithmic in the distance from the knee.
  double find_mode() {
    const double far = cavity_.mean + cavity_.var * peak_.slope;
    double low = std::min(cavity_.mean, far);
    double high = std::max(cavity_.mean, far);
    double last = std::numeric_limits<double>::infinity();
    for (int iteration = 0; iteration < 200; ++iteration) {
      const double slope = peak_.slope - (centre_ - cavity_.mean) * inverse_var_;
      const double step = slope / (peak_.curvature + inverse_var_);
      if (std::abs(step) * curve_.roughness() < 0.03 && step * slope < 0.25) return step;
      (slope > 0 ? low : high) = centre_;
      double next = centre_ + step;
      if (next == centre_ || !(next >= low && next <= high && std::abs(step) < 0.6 * last)) {
        const double knee = curve_.knee();
        next = knee + std::sinh(0.5 * (std::asinh(low - knee) + std::asinh(high - knee)));
        if (!(next > low && next < high)) next = 0.5 * (low + high);
      }
      if (next == centre_) break;
      last = std::abs(next - centre_);
      centre_ = next;
      peak_ = curve_.at(centre_);
    }
    return 0;
  }

  // The trapezoid rule in t, where eta = anchor + scale * sinh(t): fine at the knee, coarse far
  // from it. Each halving of the step about squares the error.
  Sums trapezoid(double width) const {
    const double lowest = rough_ ? -18 : -30;
    constexpr int kMostSteps = 512;
    Sums unused;
    const bool knee_matters = add(unused, curve_.knee() - centre_, 0) > lowest - 5;
    const double anchor = knee_matters ? curve_.knee() - centre_ : 0;
    const double scale = 3 * (knee_matters ? 1 / curve_.roughness() : width);
    const double start = std::exp(std::asinh(-anchor / scale));
    double step = std::min(0.5, 1.1 * width / std::hypot(scale, anchor));
    const auto node = [&](Sums& sums, double exp_t) {
      const double half = 0.5 * scale;
      return add(sums, anchor + half * (exp_t - 1 / exp_t), step * half * (exp_t + 1 / exp_t));
    };

    Sums sums;
    const double ratio = std::exp(step);
    int intervals = 1;
    double leftmost = start / ratio;
    for (; node(sums, leftmost) > lowest && intervals < kMostSteps; leftmost /= ratio) ++intervals;
    for (double exp_t = start; node(sums, exp_t) > lowest && intervals < 2 * kMostSteps;
         exp_t *= ratio) {
      ++intervals;
    }
    for (int level = 0; level < 7; ++level, intervals *= 2) {
      const Sums coarse = sums;
      const double stride = std::exp(step);
      step /= 2;
      sums.halve();
      double exp_t = leftmost * std::exp(step);
      for (int i = 0; i < intervals; ++i, exp_t *= stride) node(sums, exp_t);
      const double change =
          std::abs(sums.mass - coarse.mass) / sums.mass +
          std::abs(sums.first - coarse.first) / std::sqrt(sums.mass * sums.second) +
          std::abs(sums.second - coarse.second) / sums.second;
      if (change < (rough_ ? 5e-4 : 2e-6)) break;
    }
    return sums;
  }

  Tilted parabola() const {
    Tilted out = tilt_parabola(peak_, centre_, cavity_);
    out.score = score_(centre_, peak_);
    return out;
  }

  Tilted moments(const Sums& sums) const {
    const double away = centre_ - cavity_.mean;
    const double shift = sums.first / sums.mass;
    const double var = sums.second / sums.mass - shift * shift;
    Tilted out;
    out.log_z = peak_.value - 0.5 * away * away * inverse_var_ - kHalfLogTwoPi +
                std::log(sums.mass * std::sqrt(inverse_var_));
    out.mean = centre_ + (origin_ + shift);
    out.score = sums.score / sums.mass;
    if (var * inverse_var_ < 0.99) {
      out.slope = (away + origin_ + shift) * inverse_var_;
      out.precision = 1 / var - inverse_var_;
    } else {
      // The differences above would cancel. By parts, the slope is the mean of the curve's slope,
      // and the precision is minus the regression of that slope on eta.
      out.slope = peak_.slope + sums.slope / sums.mass;
      out.precision = std::max((shift * sums.slope - sums.cross) / (sums.mass * var), 0.0);
    }
    return out;
  }

  const Curve& curve_;
  const Score& score_;
  Normal cavity_;
  double inverse_var_;
  bool rough_;
  double centre_ = 0;
  Point peak_{};       // the curve at the centre
  double origin_ = 0;  // of the nodes, from the centre
};

template <class Curve, class Score = NoScore>
Tilted integrate(const Curve& curve, Normal cavity, bool rough, const Score& score = {}) {
  return Quadrature<Curve, Score>(curve, cavity, rough, score).run();
}

}  // namespace epreg

#endif
