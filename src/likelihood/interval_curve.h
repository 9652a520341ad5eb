// The likelihood that ordinal and censored responses share: eta + scale * error lies in an
// interval. Either end may be infinite, and equal ends give the density.
#ifndef EPREG_LIKELIHOOD_INTERVAL_CURVE_H
#define EPREG_LIKELIHOOD_INTERVAL_CURVE_H

#include <type_traits>

#include "likelihood/any_curve.h"
#include "likelihood/errors.h"
#include "likelihood/quadrature.h"

namespace epreg {

struct Interval {
  double from;
  double to;
  double scale;
  bool learns_scale;  // the score is in the log of the scale, or else in the end `to`
};

template <class Error>
class IntervalCurve final : public AnyCurve {
 public:
  IntervalCurve(const Interval& interval, double weight)
      : interval_(interval),
        weight_(weight),
        rate_(1 / interval.scale),
        width_((interval.to - interval.from) * rate_),
        shrink_(std::exp(-width_)),
        rest_(-std::expm1(-width_)),
        edge_(shrink_ / rest_) {}

  Point at(double eta) const override {
    const double from = (interval_.from - eta) * rate_;
    const double to = (interval_.to - eta) * rate_;
    const Point point = width_ < 1e-5 ? narrow(0.5 * (from + to)) : between(from, to);
    return {weight_ * point.value, -weight_ * rate_ * point.slope,
            weight_ * rate_ * rate_ * point.curvature, weight_ * point.score};
  }

  double roughness() const {
    const bool uses_lower_tail = width_ > 0 && std::isfinite(interval_.to);
    return (uses_lower_tail ? Error::kRoughness : Error::kUpperRoughness) * rate_;
  }
  double roughness_at(double /*eta*/) const override { return roughness(); }
  double knee() const { return knees()[0]; }
  std::array<double, 2> knees() const override {
    const double first = std::isfinite(interval_.from) ? interval_.from : interval_.to;
    return {first, std::isfinite(interval_.to) && width_ > 3 ? interval_.to : first};
  }

 private:
  // These are in the standard error z. `by_to` is the slope in the upper end alone.
  double score(double z_times_slope, double by_to) const {
    return interval_.learns_scale ? -z_times_slope : by_to * rate_;
  }

  Point narrow(double z) const {
    Point point = Error::density(z);
    point.value += std::log(width_ > 0 ? width_ : rate_);
    point.score = score(1 + z * point.slope, width_ > 0 ? 1 / width_ + 0.5 * point.slope : 0);
    return point;
  }

  Point between(double from, double to) const {
    if (!std::isfinite(width_)) {
      const bool open = !std::isfinite(to);
      Point point = open ? Error::upper(from) : Error::lower(to);
      point.score = score((open ? from : to) * point.slope, open ? 0 : point.slope);
      return point;
    }
    if constexpr (std::is_same_v<Error, LogisticError>) {
      if (std::abs(from) < 30 && std::abs(to) < 30) return logistic(from, to);
    }
    // The difference of the two tails that are the smaller.
    const bool above = from + to > 0;
    const Point near = above ? Error::upper(from) : Error::lower(to);
    const Point far = above ? Error::upper(to) : Error::lower(from);
    const double odds = far.value < near.value ? 1 / std::expm1(near.value - far.value) : 0;
    const double by_near = (1 + odds) * near.slope;
    const double by_far = -odds * far.slope;
    const double apart = odds * (near.slope - far.slope);
    const double bend = near.curvature + odds * (near.curvature - far.curvature) +
                        apart * (1 + odds) * (near.slope - far.slope);
    return {near.value - std::log1p(odds), near.slope + apart, std::max(bend, 0.0),
            above ? score(from * by_near + to * by_far, by_far)
                  : score(to * by_near + from * by_far, by_near)};
  }

  // F(to) - F(from) = F(to) (1 - F(from)) (1 - exp(from - to)), which takes one exponential.
  Point logistic(double from, double to) const {
    const double odds = std::exp(from);
    const double both = 1 / ((1 + odds) * (shrink_ + odds));
    const double above_from = (shrink_ + odds) * both;
    const double above_to = shrink_ * (1 + odds) * both;
    const double below_from = odds * above_from;
    const double below_to = odds * (1 + odds) * both;
    return {std::log(odds * both * rest_), above_to - below_from,
            above_to * below_to + above_from * below_from,
            score(to * above_to - from * below_from + width_ * edge_, above_to + edge_)};
  }

  Interval interval_;
  double weight_;
  double rate_;
  double width_;   // in scales
  double shrink_;  // exp(-width)
  double rest_;    // one minus that
  double edge_;    // their ratio
};

// A normal error and the cavity add up to a normal error of a larger scale.
inline Tilted tilt_normal_interval(Interval interval, Normal cavity) {
  const double own = interval.scale * interval.scale;
  interval.scale = std::sqrt(own + cavity.var);
  const Point point = IntervalCurve<NormalError>(interval, 1).at(cavity.mean);
  return {point.value, cavity.mean + cavity.var * point.slope, point.slope,
          point.curvature / (1 - cavity.var * point.curvature),
          point.score * (interval.learns_scale ? own / (own + cavity.var) : 1)};
}

template <class Error>
Tilted tilt_interval(const Interval& interval, const Observation& row, Normal cavity) {
  const double spread = cavity.var / (interval.scale * interval.scale);
  if (std::is_same_v<Error, NormalError> && row.weight == 1 && spread < 100) {
    return tilt_normal_interval(interval, cavity);
  }
  const IntervalCurve<Error> curve(interval, row.weight);
  // The quicker rule knows of one knee, and a weight moves it.
  const auto [first, second] = curve.knees();
  if (spread < 0.05 || (first == second && row.weight >= 0.5 && row.weight <= 2)) {
    return integrate(curve, cavity, row.rough(), OwnScore());
  }
  return integrate_concave(curve, row, cavity);
}

}  // namespace epreg

#endif
