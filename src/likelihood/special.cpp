#include "likelihood/special.h"

#include <array>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

namespace epreg {
namespace {

namespace policies = boost::math::policies;
using Policy = policies::policy<
    policies::promote_double<false>, policies::domain_error<policies::ignore_error>,
    policies::pole_error<policies::ignore_error>, policies::overflow_error<policies::ignore_error>>;

// From here on the asymptotic series is exact to double precision.
constexpr int kStirlingSeries = 16;

double direct_stirling_error(double x) {
  return boost::math::lgamma(x + 1, Policy()) - (x + 0.5) * std::log(x) + x - kHalfLogTwoPi;
}

}  // namespace

LogNormalCdf log_normal_cdf(double z) {
  const double log_density = -0.5 * z * z - kHalfLogTwoPi;
  if (z > -6) {
    const double tail = normal_cdf(-std::abs(z));
    const double slope = std::exp(log_density) / (z > 0 ? 1 - tail : tail);
    const double curvature = slope * (slope + z);
    return {z > 0 ? std::log1p(-tail) : std::log(tail), slope, curvature, 1 - curvature};
  }
  // Laplace's continued fraction: slope = -z + 1 / (-z + 2 / (-z + ...)).
  double second = 0;
  for (int term = z > -20 ? 24 : 10; term >= 2; --term) second = term / (second - z);
  const double first = 1 / (second - z);
  const double slope = first - z;
  return {log_density - std::log(slope), slope, slope * first, first * (second - first)};
}

double normal_quantile(double p) {
  return -std::sqrt(2.0) * boost::math::erfc_inv(2 * p, Policy());
}

double stirling_error(double x) {
  if (x >= kStirlingSeries) {
    const double r = 1 / (x * x);
    return (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / x;
  }
  static const std::array<double, kStirlingSeries> whole = [] {
    std::array<double, kStirlingSeries> table{};
    for (int i = 1; i < kStirlingSeries; ++i) table[i] = direct_stirling_error(i);
    return table;
  }();
  return x == std::floor(x) ? whole[static_cast<int>(x)] : direct_stirling_error(x);
}

double stirling_error_slope(double x) {
  if (x < kStirlingSeries) return boost::math::digamma(x, Policy()) - std::log(x) + 0.5 / x;
  const double r = 1 / (x * x);
  return -r * (1.0 / 12 - r * (1.0 / 120 - r * (1.0 / 252 - r * (1.0 / 240 - r / 132))));
}

double stirling_error_bend(double x) {
  if (x < kStirlingSeries) return x * (x * boost::math::trigamma(x + 1, Policy()) - 1) + 0.5;
  const double r = 1 / (x * x);
  return (1.0 / 6 - r * (1.0 / 30 - r * (1.0 / 42 - r / 30))) / x;
}

double log_binomial_peak(double successes, double failures) {
  if (successes == 0 || failures == 0) return 0;
  return stirling_error(successes + failures) - stirling_error(successes) -
         stirling_error(failures) + 0.5 * std::log(1 / successes + 1 / failures) - kHalfLogTwoPi;
}

double lambert_w_of_exp(double x) {
  if (x < -40) return std::exp(x);
  // Newton's method on w + log w = x.
  double w = x > 1 ? x - std::log(x) : std::log1p(std::exp(x));
  for (int step = 0; step < 6; ++step) w *= (1 + x - std::log(w)) / (1 + w);
  return w;
}

}  // namespace epreg
