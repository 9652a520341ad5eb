#include "learn/hyperparameter.h"

namespace epreg {

double Hyperparameter::effective_log_spread(double theta) const {
  return std::log(std::exp(2 * log_spread(theta)) + floor * floor) / 2;
}

LogPrior Hyperparameter::log_prior(double theta) const {
  const LogPrior found = prior.at(prior_exponent * (theta - prior_log_unit));
  return {found.value + (prior_exponent == 1 ? 0 : std::log(std::abs(prior_exponent))),
          prior_exponent * found.gradient, prior_exponent * prior_exponent * found.information};
}

double Hyperparameter::fixed_point_step(double gradient, double information) const {
  const double ratio = information > 0 ? gradient / (power * information) : 0;
  return std::clamp(power * std::log1p(std::max(ratio, -1.0)), -kLongestStep, kLongestStep);
}

Vector starts(const Hyperparameters& all) {
  Vector theta(static_cast<Index>(all.size()));
  for (Index j = 0; j < theta.size(); ++j) theta(j) = all[j].start;
  return theta;
}

Vector within_bounds(const Hyperparameters& all, Vector theta) {
  for (Index j = 0; j < theta.size(); ++j) theta(j) = all[j].within_bounds(theta(j));
  return theta;
}

Vector log_priors(const Hyperparameters& all, const ConstMatrixRef& thetas, Matrix* gradients) {
  Vector out = Vector::Zero(thetas.rows());
  for (Index j = 0; j < thetas.cols(); ++j) {
    for (Index i = 0; i < out.size(); ++i) {
      const double theta = thetas(i, j);
      const LogPrior prior = all[j].log_prior(theta);
      const bool inside = theta >= all[j].lower && theta <= all[j].upper;
      out(i) += prior.value;
      if (!inside) out(i) = -kInfinity;
      if (gradients != nullptr) (*gradients)(i, j) += prior.gradient;
    }
  }
  return out;
}

Vector fixed_point_steps(const Hyperparameters& all, const Vector& gradient,
                         const Vector& information) {
  Vector steps(gradient.size());
  for (Index j = 0; j < steps.size(); ++j) {
    steps(j) = all[j].fixed_point_step(gradient(j), information(j));
  }
  return steps;
}

Vector axis_steps(const Hyperparameters& all, const Vector& theta, const Vector& information,
                  double sds, double longest) {
  Vector steps(theta.size());
  for (Index j = 0; j < steps.size(); ++j) {
    const double step =
        std::copysign(std::min(std::abs(sds) / std::sqrt(information(j)), longest), sds);
    steps(j) = theta(j) + step > all[j].upper ? -step : step;
  }
  return steps;
}

}  // namespace epreg
