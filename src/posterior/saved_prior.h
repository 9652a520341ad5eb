// The prior of the coefficients in a saved component.
#ifndef EPREG_POSTERIOR_SAVED_PRIOR_H
#define EPREG_POSTERIOR_SAVED_PRIOR_H

#include <vector>

#include "likelihood/normal_mixture.h"

namespace epreg {

struct SavedPrior {
  ConstVectorMap unit_sd;  // at a scale of one
  const int* group;        // the position of each coefficient's scale
  Vector scales;

  // Null, unless this is a normal prior that stands in for a scale mixture.
  const double* mean;
  const double* extra;   // variances
  const double* excess;  // of each posterior variance, beyond the normal law's
  // If that has no hyperparameters, the mixture of each group after the first.
  std::vector<NormalMixture> fixed;

  bool is_fixed_mixture(Index j) const {
    return group[j] > 0 && group[j] <= static_cast<int>(fixed.size());
  }

  Vector sds() const {
    Vector sd(unit_sd.size());
    for (Index j = 0; j < sd.size(); ++j) {
      sd(j) = unit_sd(j) * scales(group[j]);
      if (extra != nullptr) sd(j) = std::sqrt(sd(j) * sd(j) + extra[j]);
    }
    return sd;
  }
};

}  // namespace epreg

#endif
