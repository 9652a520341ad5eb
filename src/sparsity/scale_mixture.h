// A prior that is a finite mixture of centred normals, with hyperparameters summed out on a grid.
//
// A coefficient of a group is in component k with probability weights(b, k) * exp(log_base(k)), and
// then has the variance var(k, a) * unit^2. The bin `a`, `log_base` and `var` are its group's own,
// and the bin `b` is shared by all groups.
#ifndef EPREG_SPARSITY_SCALE_MIXTURE_H
#define EPREG_SPARSITY_SCALE_MIXTURE_H

#include <cmath>
#include <vector>

#include "design/design.h"
#include "likelihood/likelihood.h"

namespace epreg {

struct MixtureGroup {
  Columns columns;
  Matrix var;        // rises along both axes
  Vector log_prior;  // of its own bins
  Vector log_base;
};

// Normal factors exp(shift * x - precision * x^2 / 2), one for each coefficient of the design.
struct Factors {
  Vector precision;
  Vector shift;
};

// Sets a column's cavity: its `marginal` without its `site`.
inline void set_cavity(Factors& cavities, Index col, Normal marginal, Normal site) {
  const double own = 1 / site.var;
  const double precision = std::max(1 / marginal.var - own, 0.0);
  cavities.precision(col) = precision;
  cavities.shift(col) = precision * marginal.mean + own * (marginal.mean - site.mean);
}

// The log of the mean of such a factor under N(0, var): the Bayes factor for that variance.
inline double log_fit(double var, double precision, double shift) {
  const double growth = 1 + precision * var;
  return (shift * shift * var / growth - std::log(growth)) / 2;
}

// The prior times a factor for each coefficient. Entries outside the groups are zero.
struct TiltedMixture {
  double log_z = 0;
  Vector mean;
  Vector var;
  Vector prior_var;  // the mean of the components' prior variances
  Vector inclusion;
  // Each marginal as kParts normals: a row holds their weights, then means, then variances.
  Matrix parts;
  Vector shared;              // the posterior of those bins
  std::vector<Matrix> joint;  // of those, a row each, with each group's own
};

struct ScaleMixture {
  static constexpr Index kParts = 12;

  std::vector<MixtureGroup> groups;
  Vector unit;
  Matrix weights;
  Vector log_shared;
  bool has_slab = false;  // there are two components, and the second is the slab

  TiltedMixture tilt(const Factors& cavities, bool with_parts) const;
  // Sets a column's `mean`, `var`, `inclusion` and any `parts`, from those of its components in one
  // bin after another.
  void set_marginal(Index col, const Eigen::ArrayXd& weight, const Eigen::ArrayXd& mean,
                    const Eigen::ArrayXd& var, TiltedMixture& out) const;
};

}  // namespace epreg

#endif
