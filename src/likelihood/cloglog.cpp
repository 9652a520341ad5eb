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
    const Point hit = success(eta, hazard);
    return {successes_ * hit.value - loss, successes_ * hit.slope - loss,
            successes_ * hit.curvature + loss};
  }

  double knee() const { return failures_ > successes_ ? -std::log(failures_) : std::log1p(depth_); }
  double roughness() const { return successes_ > 0 ? 2 + depth_ : 1; }

 private:
  static Point success(double eta, double hazard) {
    if (hazard < 1e-4) {
      const double square = hazard * hazard;
      return {eta - hazard / 2 + square / 24, 1 - hazard / 2 + square / 12,
              hazard / 2 - square / 6};
    }
    const bool likely = hazard > 0.7;
    const double smaller = likely ? std::exp(-hazard) : -std::expm1(-hazard);
    const double slope = hazard * (likely ? smaller / (1 - smaller) : (1 - smaller) / smaller);
    return {likely ? std::log1p(-smaller) : std::log(smaller), slope, slope * (slope + hazard - 1)};
  }

  double successes_;
  double failures_;
  double depth_;
};

}  // namespace

Tilted tilt_cloglog(const Observation& row, Normal cavity) {
  const double failures = row.trials - row.y;
  Tilted out =
      integrate(CloglogCurve(row.weight * row.y, row.weight * failures), cavity, row.rough);
  out.log_z +=
      row.weight * (log_binomial_peak(row.y, failures) - log_sequence_peak(row.y, failures));
  return out;
}

}  // namespace epreg
