// A prior that is a finite mixture of centred normals, with hyperparameters summed out on a grid.
//
// A coefficient of a group is in component k with probability weights(b, k) * exp(log_base(k)), and
// then has the variance var(k, a) * unit^2. The bin `a` is its group's own, and the bin `b` is
// shared by all groups.
#ifndef EPREG_SPARSITY_SCALE_MIXTURE_H
#define EPREG_SPARSITY_SCALE_MIXTURE_H

#include <vector>

#include "design/design.h"

namespace epreg {

struct MixtureGroup {
  Columns columns;
  Matrix var;        // rises along both axes
  Vector log_prior;  // of its own bins
};

// Normal factors exp(shift * x - precision * x^2 / 2), one for each coefficient of the design.
struct Factors {
  Vector precision;
  Vector shift;
};

// The prior times a factor for each coefficient. Entries outside the groups are zero.
struct TiltedMixture {
  double log_z = 0;
  Vector mean;
  Vector var;
  Vector prior_var;  // the mean of the components' prior variances
  Vector inclusion;
  // Each marginal as kParts normals: a row holds their weights, then means, then variances.
  Matrix parts;
  std::vector<Vector> own;  // the posterior of each group's bins
  Vector shared;
};

struct ScaleMixture {
  static constexpr Index kParts = 12;

  std::vector<MixtureGroup> groups;
  Vector unit;
  Matrix weights;
  Vector log_base;
  Vector log_shared;
  bool has_slab = false;  // there are two components, and the second is the slab

  TiltedMixture tilt(const Factors& cavities, bool with_parts) const;
};

}  // namespace epreg

#endif
