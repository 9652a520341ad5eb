#include "likelihood/block_series.h"
#include "likelihood/errors.h"
#include "likelihood/quadrature.h"

namespace epreg {
namespace {

// A failure has probability exp(-hazard), with hazard = exp(eta).
class CloglogCurve {
 public:
  CloglogCurve(double successes, double failures)
      : successes_(successes),
        failures_(failures),
        depth_(successes > 1 ? std::log(successes) : 0) {}

  Point at(double eta) const {
    const double hazard = bounded_exp(eta);
    const double loss = failures_ * hazard;
    if (successes_ == 0) return {-loss, -loss, loss};
    const Point hit = ExtremeError::lower(eta, hazard);
    return {successes_ * hit.value - loss, successes_ * hit.slope - loss,
            successes_ * hit.curvature + loss};
  }

  double knee() const { return failures_ > successes_ ? -std::log(failures_) : std::log1p(depth_); }
  double roughness() const { return successes_ > 0 ? 2 + depth_ : 1; }

 private:
  double successes_;
  double failures_;
  double depth_;
};

struct CloglogSeries : BinomialSeries {
  // The slope s of a success's log probability has s' = s r, for r = 1 - hazard - s.
  template <class Lanes, int Terms>
  [[gnu::always_inline]] static void expand(const PackedRows<Lanes>& rows, const Pack<Lanes>& eta,
                                            Series<Lanes, Terms>& l) {
    using Values = Pack<Lanes>;
    const Values successes = rows.weight * rows.y;
    const Values failures = rows.weight * (rows.trials - rows.y);
    Values hazard = Exponential(eta).value();
    const Exponential<Lanes> survival(-hazard);
    const Values miss = survival.value();
    const Values hit = -survival.less_one();
    constexpr double kSmallHazard[] = {-1. / 2, -1. / 12, 0, 1. / 720};
    Values s[Terms] = {hazard * miss / hit};
    Values r[Terms] = {
        if_less(hazard, 5e-3, hazard * polynomial(hazard, kSmallHazard), 1 - hazard - s[0])};
    // The middle term restores what `hit` lost in rounding, when it is near one.
    l.value = successes * (logarithm(hit) + ((1 - hit) - miss)) - failures * hazard;
    l.slope[0] = successes * s[0] - failures * hazard;
    l.roughness = if_less(0, successes, smaller(1 + hazard, 4), 1);
#pragma GCC unroll 10
    for (int k = 1; k < Terms; ++k) {
      hazard = hazard * (1.0 / k);
      s[k] = convolved(s, r, k - 1) * (1.0 / k);
      r[k] = -hazard - s[k];
      l.slope[k] = successes * s[k] - failures * hazard;
    }
  }
};

void tilt_cloglog_block(Block& block) { expand_block<CloglogSeries>(block); }

Tilted tilt_cloglog(const Observation& row, Normal cavity) {
  const double failures = row.trials - row.y;
  Tilted out =
      integrate(CloglogCurve(row.weight * row.y, row.weight * failures), cavity, row.rough());
  out.log_z += row.weight * log_choose(row.y, failures);
  return out;
}

const Registration kCloglog("cloglog", {tilt_cloglog, tilt_cloglog_block});

}  // namespace
}  // namespace epreg
