#include "prior/hyperprior.h"

#include "likelihood/special.h"

namespace epreg {
namespace {

using Law = Hyperprior::Law;

constexpr double kFlatSd = 30;

double log_beta(double a, double b) { return std::lgamma(a) + std::lgamma(b) - std::lgamma(a + b); }

double log_constant(Law law, double shape) {
  switch (law) {
    case Law::flat:
      return -kHalfLogTwoPi - std::log(kFlatSd);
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
    case Law::flat: {
      constexpr double kVar = kFlatSd * kFlatSd;
      return {log_constant_ - 0.5 * x * x / kVar, -x / kVar, 1 / kVar};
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

double Hyperprior::left_descent() const {
  if (law_ == Law::flat) return 0;
  return law_ == Law::correlation ? 2 * shape_ : 1;
}

}  // namespace epreg
