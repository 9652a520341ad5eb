#include "likelihood/closed_forms.h"
#include "likelihood/linked.h"
#include "likelihood/zero_count.h"

namespace epreg {
namespace {

struct PoissonSeries {
  static constexpr bool kCounts = true;
  static constexpr bool kLearns = false;

  static Constants constants(double y, double /*trials*/, double /*parameter*/, bool /*learning*/) {
    return {y > 0 ? y - (y + 0.5) * std::log(y) - stirling_error(y) - kHalfLogTwoPi : 0};
  }

  template <class Lanes, int Terms>
  [[gnu::always_inline]] static void expand(const PackedRows<Lanes>& rows, const Pack<Lanes>& eta,
                                            Series<Lanes, Terms>& l) {
    expand_exponential(rows.weight * rows.y, rows.weight, eta, 1, l);
  }
};

void tilt_poisson_block(Block& block) { expand_block<PoissonSeries>(block); }

Tilted tilt_poisson(const Observation& row, Normal cavity) {
  const double origin = row.y > 0 ? std::log(row.y) : row.weight == 1 ? 0 : -std::log(row.weight);
  if (row.y == 0 && !row.shared->link.given() && !row.closed_form) {
    if (const auto found = tilt_zero_count(cavity, origin, kInfinity, row.rough())) return *found;
  }
  const ExponentialCurve curve{row.weight * row.y, origin, 1};
  const auto through = [&] {
    return through_link(row, cavity, std::exp(origin), [&](double t) { return curve.at(t); });
  };
  Tilted out = row.shared->link.given() ? through()
               : row.closed_form        ? exponential_closed_form(curve, cavity)
                                        : expand_or_integrate(curve, cavity, row.rough());
  if (row.y > 0) out.log_z -= row.weight * (stirling_error(row.y) + 0.5 * origin + kHalfLogTwoPi);
  return out;
}

const Registration kPoisson("poisson", {tilt_poisson, tilt_poisson_block});

}  // namespace
}  // namespace epreg
