// Any family under any link. A family gives its log likelihood as a Point in the log of the mean
// and, if that is a proportion, a second in the log of one minus the mean. Their sum is about zero
// at the mean that fits `best`.
#ifndef EPREG_LIKELIHOOD_LINKED_H
#define EPREG_LIKELIHOOD_LINKED_H

#include <cmath>
#include <tuple>
#include <type_traits>

#include "likelihood/any_curve.h"

namespace epreg {

template <class OfMean, class OfComplement>
class LinkedCurve final : public AnyCurve {
 public:
  LinkedCurve(const Link& link, double best, const OfMean& of_mean,
              const OfComplement& of_complement)
      : link_(link), best_(best), of_mean_(of_mean), of_complement_(of_complement) {
    std::tie(low, high) = link.domain(kProportion);
  }

  Point at(double eta) const override { return sum_at(eta, true); }
  Point height_at(double eta) const override { return sum_at(eta, false); }

  double roughness_at(double eta) const override {
    const double own = roughness(link_.log_mean(eta));
    return kProportion ? std::fmax(own, roughness(link_.log_complement(eta))) : own;
  }

  std::array<double, 2> knees() const override {
    const double knee = link_.of(best_);
    return {knee, knee};
  }

 private:
  static constexpr bool kProportion = !std::is_null_pointer_v<OfComplement>;

  Point sum_at(double eta, bool slopes) const {
    Point sum{};
    add(sum, of_mean_, link_.log_mean(eta), slopes);
    if constexpr (kProportion) add(sum, of_complement_, link_.log_complement(eta), slopes);
    return sum;
  }

  // A law whose slopes are costly may ask whether they are wanted.
  template <class Law>
  static void add(Point& sum, const Law& law, const Point& inner, [[maybe_unused]] bool slopes) {
    Point outer{};
    if constexpr (std::is_invocable_v<Law, double, bool>) {
      outer = law(inner.value, slopes);
    } else {
      outer = law(inner.value);
    }
    sum.value += outer.value;
    sum.slope += outer.slope * inner.slope;
    sum.curvature += outer.curvature * inner.slope * inner.slope + outer.slope * inner.curvature;
    sum.score += outer.score;
  }

  static double roughness(const Point& inner) {
    return inner.slope == 0 ? 1
                            : 2 * (std::abs(inner.slope) + std::abs(inner.curvature / inner.slope));
  }

  const Link& link_;
  double best_;
  const OfMean& of_mean_;
  const OfComplement& of_complement_;
};

// For a curve of quadrature.h in the log of the mean.
template <class Curve, class Score>
auto with_score(const Curve& curve, const Score& score) {
  return [&curve, &score](double t) {
    Point point = curve.at(t);
    point.score = score(t, point);
    return point;
  };
}

template <class OfMean, class OfComplement = std::nullptr_t>
Tilted through_link(const Observation& row, Normal cavity, double best, const OfMean& of_mean,
                    const OfComplement& of_complement = nullptr) {
  return integrate_any(
      LinkedCurve<OfMean, OfComplement>(row.shared->link, best, of_mean, of_complement), row,
      cavity);
}

}  // namespace epreg

#endif
