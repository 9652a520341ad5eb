// Covariances under a whole posterior: the mean of those within its components, plus the covariance
// of their means.
#ifndef EPREG_POSTERIOR_COVARIANCES_H
#define EPREG_POSTERIOR_COVARIANCES_H

#include "posterior/saved.h"

namespace epreg {

// Of the coefficients at these positions, as they are reported.
Matrix total_covariance(const SavedPosterior& posterior, const Positions& positions);

// Of all coefficients with those.
Matrix total_cross(const SavedPosterior& posterior, const Positions& positions);

// For each random term, a column for each level with the entries of its covariance. `mean` is that
// of all the effects.
std::vector<Matrix> effect_covariances(const SavedPosterior& posterior, const Vector& mean);

}  // namespace epreg

#endif
