// What the search and the integration know of one hyperparameter, whatever its kind.
//
// Its coordinate `theta` is the logarithm of its value, or the atanh of a correlation. Its spread,
// (value / unit)^exponent, is an sd or stands for one.
#ifndef EPREG_LEARN_HYPERPARAMETER_H
#define EPREG_LEARN_HYPERPARAMETER_H

#include <limits>
#include <vector>

#include "linalg/matrix.h"
#include "prior/hyperprior.h"

namespace epreg {

// No step in a `theta` is longer.
constexpr double kLongestStep = 3;

struct Hyperparameter {
  double start = 0;
  double lower = 0;
  double upper = 0;

  double exponent = 1;
  double log_unit = 0;
  double floor = 0;  // the spread below which the posterior no longer changes

  // The prior is the law of another such power of the value, which by default is the spread.
  Hyperprior prior;
  double prior_exponent = 1;
  double prior_log_unit = 0;

  double power = 1;  // see fixed_point_step()
  // It may run off to where it no longer matters: a scale to zero, a size to infinity. A
  // fixed-point step as long as `escape` shows that it is on its way, and it is left where its
  // information is `negligible`.
  double escape = std::numeric_limits<double>::infinity();
  double negligible = 0;
  bool reported_alone = true;  // if not, others add to its reported value

  Index coefficients = 0;  // that it scales together, so that the evidence may have several peaks
  Index least_nodes = 1;   // more, if the coefficients' means move with it
  double influence = 1;    // the most by which their log sds follow its log spread
  bool summed = false;     // it is reported in sums with coefficients, which need its joint law

  double within_bounds(double theta) const { return std::min(std::max(theta, lower), upper); }
  double log_spread(double theta) const { return exponent * (theta - log_unit); }
  // The same as the posterior feels it, which levels off at the floor.
  double effective_log_spread(double theta) const;
  // As a density of `theta`.
  LogPrior log_prior(double theta) const;
  // The least rate, in `theta`, at which that falls as the spread goes to zero.
  double prior_descent() const {
    return std::abs(prior_exponent) * prior.descent(-exponent * prior_exponent);
  }

  bool may_escape() const { return std::isfinite(escape); }
  // The sign of the way that it would go.
  double outward() const { return power > 0 ? -1 : 1; }
  bool has_escaped(double information) const {
    return may_escape() && information <= 100 * negligible;
  }
  // Its step to a peak, were the others to stay:
  //   power * log(1 + gradient / (power * information)).
  double fixed_point_step(double gradient, double information) const;
};

using Hyperparameters = std::vector<Hyperparameter>;

// These do for all what the members above do for one.
Vector starts(const Hyperparameters& all);
Vector within_bounds(const Hyperparameters& all, Vector theta);
// At each row, and minus infinity beyond the bounds. Adds to `gradients`, unless that is null.
Vector log_priors(const Hyperparameters& all, const ConstMatrixRef& thetas, Matrix* gradients);
Vector fixed_point_steps(const Hyperparameters& all, const Vector& gradient,
                         const Vector& information);
// A step along each axis from `theta`, of that many `sds` under the `information` but no longer
// than `longest`. One that would cross its upper bound goes the other way.
Vector axis_steps(const Hyperparameters& all, const Vector& theta, const Vector& information,
                  double sds, double longest);

}  // namespace epreg

#endif
