// What the laws of new rows can read of a component's training rows, apart from what its geometry
// holds. A fit that keeps only this predicts as it did.
#ifndef EPREG_POSTERIOR_NEEDED_ROWS_H
#define EPREG_POSTERIOR_NEEDED_ROWS_H

#include "posterior/saved.h"

namespace epreg {

struct NeededRows {
  Positions rows;           // in any order, and perhaps repeated
  bool design = false;      // their predictors
  bool marginals = false;   // the means and variances of their linear predictors
  bool likelihood = false;  // their responses, and their sites' shifts
};

// The component must have been opened with its shapes.
NeededRows needed_rows(const SavedComponent& component, const CorrectionSettings& settings);

}  // namespace epreg

#endif
