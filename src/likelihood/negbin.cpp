#include "likelihood/linked.h"
#include "likelihood/logistic_curve.h"
#include "likelihood/zero_count.h"

namespace epreg {
namespace {

// The log probability at its peak in eta, and the slope of that in the log size.
double log_peak(double y, double size) {
  return y > 0 ? log_binomial_peak(y, size) - std::log1p(y / size) : 0;
}
double log_peak_slope(double y, double size) {
  return size * (stirling_error_slope(y + size) - stirling_error_slope(size)) +
         0.5 * y / (y + size);
}

struct NegbinSeries {
  static constexpr bool kCounts = true;
  static constexpr bool kLearns = true;

  // Near the Poisson limit the score is smaller than the series' error.
  static Constants constants(double y, double /*trials*/, double size, bool learning) {
    if (learning && size > 1e6) return {std::numeric_limits<double>::quiet_NaN()};
    return {log_peak(y, size) - log_sequence_peak(y, size),
            learning ? log_peak_slope(y, size) + size * std::log1p(y / size) : 0, std::log(size)};
  }

  template <class Lanes, int Terms>
  [[gnu::always_inline]] static void expand(const PackedRows<Lanes>& rows, const Pack<Lanes>& eta,
                                            Series<Lanes, Terms>& l) {
    expand_logistic(rows.weight * rows.y, rows.weight * rows.parameter, eta - rows.spare, l);
  }

  // At the log odds x, l = y x - (y + size) log(1 + exp(x)), and its slope in the log size is
  // -l' - size log(1 + exp(x)).
  template <class Lanes>
  [[gnu::always_inline]] static Score<Lanes> score(const PackedRows<Lanes>& rows,
                                                   const TiltedMeans<Lanes>& means) {
    const Pack<Lanes> x = means.eta - rows.spare;
    const Pack<Lanes> part = rows.parameter / (rows.y + rows.parameter);
    const Pack<Lanes> share = 1 / (1 + Exponential(-x).value());
    return {part * (means.value - rows.weight * rows.y * x) - means.slope,
            rows.weight * 0.5 * share * share};
  }
};

void tilt_negbin_block(Block& block) { expand_block<NegbinSeries>(block); }

// A count with mean exp(eta) has the likelihood of y successes and `size` failures at the log odds
// eta - log(size).
Tilted tilt_negbin(const Observation& row, Normal cavity) {
  const double y = row.y;
  const double size = row.parameter;
  const LogisticCurve curve(row.weight * y, row.weight * size, std::log(size));
  const auto score = [&](double eta, const Point& /*point*/) {
    // A tiny size lets a wide cavity reach past the range of exp().
    if (eta > 200) return row.weight * size * (1 - eta + std::log(y + size));
    const double mean = bounded_exp(eta);
    const double excess = (mean - y) / (y + size);
    const double log_ratio =
        std::abs(excess) < 0.05 ? std::log1p(excess) : std::log((mean + size) / (y + size));
    return row.weight * size * ((mean - y) / (mean + size) - log_ratio);
  };
  const Link& link = row.shared->link;
  const double best = y > 0 ? y : 1 / row.weight;
  const std::optional<Tilted> zero =
      y == 0 && !link.given()
          ? tilt_zero_count(cavity, std::log(size), row.weight * size, row.rough())
          : std::nullopt;
  Tilted out = zero           ? *zero
               : link.given() ? through_link(row, cavity, best, with_score(curve, score))
               : row.learning ? integrate(curve, cavity, row.rough(), score)
                              : expand_or_integrate(curve, cavity, row.rough());
  out.log_z += row.weight * log_peak(y, size);
  if (row.learning) {
    const double log_mean = link.given() ? link.log_mean(out.mean).value : out.mean;
    const double share = 1 / (1 + size * bounded_exp(-log_mean));
    out.information = row.weight * 0.5 * share * share;
    out.score += row.weight * log_peak_slope(y, size);
  }
  return out;
}

const Registration kNegbin("negbin", {tilt_negbin, tilt_negbin_block});

}  // namespace
}  // namespace epreg
