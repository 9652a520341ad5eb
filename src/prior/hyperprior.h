// The prior of one hyperparameter, as a density of x: the log of a positive value in its unit, or
// the atanh of a correlation.
#ifndef EPREG_PRIOR_HYPERPRIOR_H
#define EPREG_PRIOR_HYPERPRIOR_H

#include <algorithm>
#include <cmath>

namespace epreg {

inline double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }

struct LogPrior {
  double value;
  double gradient;
  double information;  // the curvature that suits a hyperparameter's fixed-point step
};

class Hyperprior {
 public:
  enum class Law {
    log_normal,   // x is normal, with mean zero and the sd `shape`
    cut_normal,   // exp(x) is normal, with the mean `shape` and an sd of one, cut at zero
    half_t,       // exp(x) is half-t, with `shape` degrees of freedom
    exponential,  // exp(x) is exponential, with mean one
    correlation   // (1 + tanh(x)) / 2 is beta, with both shapes equal to `shape`
  };

  explicit Hyperprior(Law law = Law::exponential, double shape = 0);

  LogPrior at(double x) const;
  // A rate at which the log density falls, at the least, far out in the `direction` of x.
  double descent(double direction) const;
  bool is_of_correlation() const { return law_ == Law::correlation; }

 private:
  Law law_;
  double shape_;
  double log_constant_;
};

}  // namespace epreg

#endif
