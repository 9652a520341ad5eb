// Special functions, in forms that keep their digits in the tails.
#ifndef EPREG_LIKELIHOOD_SPECIAL_H
#define EPREG_LIKELIHOOD_SPECIAL_H

#include <algorithm>
#include <cmath>

namespace epreg {

constexpr double kPi = 3.14159265358979323846;
constexpr double kHalfLogTwoPi = 0.91893853320467274178;

// Stays finite, with room to be multiplied by a variance.
inline double bounded_exp(double x) { return std::exp(std::min(x, 400.0)); }

inline double normal_cdf(double z) { return 0.5 * std::erfc(-z * std::sqrt(0.5)); }

// log Phi(z), its slope, minus its second derivative, and one minus that.
struct LogNormalCdf {
  double value;
  double slope;
  double curvature;
  double remainder;
};
LogNormalCdf log_normal_cdf(double z);

double normal_quantile(double p);

// log(x!) less Stirling's formula, for x > 0, and its derivative.
double stirling_error(double x);
double stirling_error_slope(double x);
// Its second derivative, times x^2.
double stirling_error_bend(double x);

// The log binomial probability of these counts, at the success probability that fits them best.
double log_binomial_peak(double successes, double failures);
// The same without its binomial coefficient.
inline double log_sequence_peak(double successes, double failures) {
  if (successes * failures == 0) return 0;
  return -successes * std::log1p(failures / successes) -
         failures * std::log1p(successes / failures);
}

// The logarithm of that coefficient.
inline double log_choose(double successes, double failures) {
  return log_binomial_peak(successes, failures) - log_sequence_peak(successes, failures);
}

// Lambert's W at exp(x), also where exp(x) overflows.
double lambert_w_of_exp(double x);

}  // namespace epreg

#endif
