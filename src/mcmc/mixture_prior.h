// A scale mixture as a sampler sees it: each coefficient is in one component.
//
// Its hyperparameters are `places` on the axes of its bins, each group's own and then the shared
// one. Bin i runs from i - 1/2 to i + 1/2, and variances and weights are interpolated between the
// bins' middles.
#ifndef EPREG_MCMC_MIXTURE_PRIOR_H
#define EPREG_MCMC_MIXTURE_PRIOR_H

#include "mcmc/random.h"
#include "sparsity/scale_mixture.h"

namespace epreg {

// That of each coefficient of the design. It is zero where the prior is normal.
using Components = std::vector<Index>;

class MixturePrior {
 public:
  // One with no groups is no mixture, and has no axes.
  explicit MixturePrior(ScaleMixture mixture);

  const Columns& columns() const { return columns_; }
  bool has_slab() const { return mixture_.has_slab; }
  Index axes() const { return static_cast<Index>(log_priors_.size()); }
  bool is_learned(Index axis) const { return log_priors_[axis].size() > 1; }

  double log_prior(const Vector& places) const;
  // In unit sds, with a row for each component and a column for each group.
  Matrix variances(const Vector& places) const;
  // The components' prior probabilities, laid out as the variances are.
  Matrix weights(const Vector& places) const;

  // Gives each coefficient the component that has its quantile under the new weights. So the
  // components' prior cancels from the ratio of such a move.
  void follow(const Vector& from, const Vector& to, Components& components, Random& random) const;
  // Moves the shared place, given the components.
  void update_shared(VectorRef places, const Components& components, Random& random) const;

 private:
  ScaleMixture mixture_;
  Columns columns_;
  std::vector<Vector> log_priors_;  // of each axis's bins
};

}  // namespace epreg

#endif
