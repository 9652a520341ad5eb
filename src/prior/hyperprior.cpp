#include "prior/hyperprior.h"

#include "likelihood/special.h"

namespace epreg {
namespace {

using Law = Hyperprior::Law;

double log_beta(double a, double b) { return std::lgamma(a) + std::lgamma(b) - std::lgamma(a + b); }

double log_constant(Law law, double shape) {
  switch (law) {
    case Law::log_normal:
      return -kHalfLogTwoPi - std::log(shape);
    case Law::cut_normal:
      return -kHalfLogTwoPi - log_normal_cdf(shape).value;
    case Law::half_t:
      return std::log(2 / std::sqrt(shape)) - log_beta(0.5, shape / 2);
    case Law::correlation:
      return std::log(2.0) - log_beta(shape, shape);
    case Law::exponential:
      break;
  }
  return 0;
}

}  // namespace

Hyperprior::Hyperprior(Law law, double shape)
    : law_(law), shape_(shape), log_constant_(log_constant(law, shape)) {}

LogPrior Hyperprior::at(double x) const {
  switch (law_) {
    case Law::log_normal: {
      const double var = shape_ * shape_;
      return {log_constant_ - 0.5 * x * x / var, -x / var, 1 / var};
    }
    case Law::cut_normal: {
      const double value = std::exp(x);
      const double apart = value - shape_;
      return {log_constant_ + x - 0.5 * apart * apart, 1 - apart * value,
              value * (value + std::abs(apart))};
    }
    case Law::half_t: {
      const double log_ratio = 2 * x - std::log(shape_);
      const double descent = (shape_ + 1) * logistic(log_ratio);
      return {log_constant_ + x - 0.5 * (shape_ + 1) * softplus(log_ratio), 1 - descent,
              2 * descent};
    }
    case Law::correlation: {
      const double fall = std::exp(-2 * std::abs(x));
      const double correlation = std::copysign((1 - fall) / (1 + fall), x);
      return {log_constant_ - 2 * shape_ * (std::abs(x) + std::log(1 + fall)),
              -2 * shape_ * correlation, 2 * shape_ * std::max(1 - correlation * correlation, 0.3)};
    }
    case Law::exponential:
      break;
  }
  const double spread = std::exp(x);
  return {x - spread, 1 - spread, 2 * spread};
}

double Hyperprior::descent(double direction) const {
  if (law_ == Law::log_normal) return 0;
  if (law_ == Law::correlation) return 2 * shape_;
  return law_ == Law::half_t && direction > 0 ? shape_ : 1;
}

}  // namespace epreg
