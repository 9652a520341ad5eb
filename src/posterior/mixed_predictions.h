// The marginals of linear predictors that have random terms.
#ifndef EPREG_POSTERIOR_MIXED_PREDICTIONS_H
#define EPREG_POSTERIOR_MIXED_PREDICTIONS_H

#include "posterior/fixed_predictions.h"

namespace epreg {

// `fixed` has the rows without those terms, and is `as_fitted` if they are the training rows with
// them. The component must have random effects.
Marginals mixed_marginals(const SavedComponent& component, const CorrectionSettings& settings,
                          const FixedPredictors& fixed, const RandomRows& random, Need need);

}  // namespace epreg

#endif
