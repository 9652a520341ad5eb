#include "likelihood/closed_forms.h"
#include "likelihood/linked.h"

namespace epreg {
namespace {

// The log density at its peak in eta, less log(1 / y), and the slope of that in the log shape.
double log_peak(double shape) {
  return 0.5 * std::log(shape) - stirling_error(shape) - kHalfLogTwoPi;
}
double log_peak_slope(double shape) { return 0.5 - shape * stirling_error_slope(shape); }

struct GammaSeries {
  static constexpr bool kCounts = false;
  static constexpr bool kLearns = true;

  static Constants constants(double /*y*/, double /*trials*/, double shape, bool learning) {
    const double slope = learning ? log_peak_slope(shape) : 0;
    return {log_peak(shape) + shape, slope + shape, slope};
  }

  template <class Lanes>
  [[gnu::always_inline]] static Pack<Lanes> log_y(const PackedRows<Lanes>& rows) {
    return if_less(rows.y, 1e-80, std::numeric_limits<double>::quiet_NaN(), logarithm(rows.y));
  }

  template <class Lanes, int Terms>
  [[gnu::always_inline]] static void expand(const PackedRows<Lanes>& rows, const Pack<Lanes>& eta,
                                            Series<Lanes, Terms>& l) {
    const Pack<Lanes> count = rows.weight * rows.parameter;
    const Pack<Lanes> origin = log_y(rows);
    expand_exponential(count, count, origin - eta, -1, l);
    l.value = l.value - rows.weight * origin;
  }

  template <class Lanes>
  [[gnu::always_inline]] static Score<Lanes> score(const PackedRows<Lanes>& rows,
                                                   const TiltedMeans<Lanes>& means) {
    return {means.value + rows.weight * log_y(rows), rows.weight * rows.spare};
  }
};

void tilt_gamma_block(Block& block) { expand_block<GammaSeries>(block); }

Tilted tilt_gamma(const Observation& row, Normal cavity) {
  const double shape = row.parameter;
  const ExponentialCurve curve{row.weight * shape, std::log(row.y), -1};
  // The curve is proportional to the shape, so it is its own slope in the log shape.
  const auto score = [](double /*eta*/, const Point& point) { return point.value; };
  Tilted out;
  if (row.shared->link.given()) {
    out = through_link(row, cavity, row.y, with_score(curve, score));
  } else if (row.learning) {
    out = integrate(curve, cavity, row.rough(), score);
  } else {
    out = row.closed_form ? exponential_closed_form(curve, cavity)
                          : expand_or_integrate(curve, cavity, row.rough());
  }
  if (row.learning) {
    const double peak_slope = row.weight * log_peak_slope(shape);
    out.score += peak_slope;
    out.information = peak_slope;  // within a quarter of the Fisher information at any shape
  }
  out.log_z += row.weight * (log_peak(shape) - curve.origin);
  return out;
}

const Registration kGamma("gamma", {tilt_gamma, tilt_gamma_block});

}  // namespace
}  // namespace epreg
