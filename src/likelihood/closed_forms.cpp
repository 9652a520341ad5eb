#include "likelihood/closed_forms.h"

#include <array>

namespace epreg {
namespace {

// From log Z and its first two derivatives in the cavity mean.
Tilted from_derivatives(double log_z, double slope, double bend, Normal cavity) {
  return {log_z, cavity.mean + cavity.var * slope, slope, -bend / (1 + cavity.var * bend)};
}

// Where the errors of the two forms cross; the method vignette maps the result.
bool prefers_rossberg(double mean, double var) {
  return var > std::max(1.4, std::min(mean, 9 + mean / 4));
}

}  // namespace

Tilted mackay(double sign, Normal cavity) {
  constexpr double kPiOverEight = 0.39269908169872415481;
  const double shrink = 1 / std::sqrt(1 + kPiOverEight * cavity.var);
  const double x = sign * shrink * cavity.mean;
  const double log_z = std::min(x, 0.0) - std::log1p(std::exp(-std::abs(x)));
  const double miss = -std::expm1(log_z);
  return from_derivatives(log_z, sign * shrink * miss, -shrink * shrink * std::exp(log_z) * miss,
                          cavity);
}

// The paper's formulas, rearranged around the tilted mode so that large counts do not cancel.
Tilted asmussen(const ExponentialCurve& curve, Normal cavity) {
  const double var = cavity.var;
  const double mean = curve.direction * (cavity.mean - curve.origin);
  const double log_scale = std::log(curve.rate() * var);
  const double w = lambert_w_of_exp(log_scale + mean + curve.count * var);
  const double mode = w < 1 ? mean + curve.count * var - w : std::log(w) - log_scale;
  const double mode_slope = w < 1 ? curve.count - w / var : (mode - mean) / var;
  const double skew = 0.5 * w / ((1 + w) * (1 + w));
  const double flattening = skew * (1 - w) / (1 + w);
  Tilted out;
  out.log_z = curve.at(curve.origin + curve.direction * mode).value -
              0.5 * (var * mode_slope * mode_slope + std::log1p(w));
  out.mean = curve.origin + curve.direction * (mode - var * skew);
  out.slope = curve.direction * (mode_slope - skew);
  out.precision = (w / var + flattening) / (1 - var * flattening);
  return out;
}

Tilted rossberg(const ExponentialCurve& curve, Normal cavity) {
  // The Taylor coefficients of Gamma(1 - t).
  constexpr std::array<double, 6> kTaylor{0.57721566490153286, 0.98905599532797256,
                                          0.90747907608088629, 0.98172808683440019,
                                          0.98199506890314520, 0.99314911462127619};
  const double sd = std::sqrt(cavity.var);
  const double x = -curve.direction * (cavity.mean - curve.origin) / sd;
  // Z and its derivatives in x are all divided by Phi(x).
  const LogNormalCdf cdf = log_normal_cdf(x);
  const double density = cdf.slope;
  const double tail =
      kTaylor.back() * std::exp(log_normal_cdf(x - sd).value - cdf.value + sd * (0.5 * sd - x));
  const double tail_slope = kTaylor.back() * density - sd * tail;
  double z = 1 - tail;
  double first = density - tail_slope;
  double second = (kTaylor.back() - 1) * x * density + sd * tail_slope;
  std::array<double, 3> hermite{1, x, x * x - 1};  // of orders m - 1, m and m + 1
  double power = density;
  for (int m = 1; m < static_cast<int>(kTaylor.size()); ++m) {
    power /= sd;
    const double weight = (kTaylor.back() - kTaylor[m - 1]) * power;
    z += weight * hermite[0];
    first -= weight * hermite[1];
    second += weight * hermite[2];
    hermite = {hermite[1], hermite[2], x * hermite[2] - (m + 1) * hermite[1]};
  }
  const double slope = -curve.direction * first / (sd * z);
  return from_derivatives(cdf.value + std::log(z), slope, second / (cavity.var * z) - slope * slope,
                          cavity);
}

Tilted exponential_closed_form(const ExponentialCurve& curve, Normal cavity) {
  if (cavity.var == 0) return integrate(curve, cavity, false);
  const double mean = curve.direction * (cavity.mean - curve.origin);
  Tilted out = curve.count == 0 && prefers_rossberg(mean, cavity.var) ? rossberg(curve, cavity)
                                                                      : asmussen(curve, cavity);
  if (out.precision >= 0 && std::isfinite(out.precision + out.log_z + out.slope)) return out;
  out = integrate(curve, cavity, false);
  out.substituted = true;
  return out;
}

}  // namespace epreg
