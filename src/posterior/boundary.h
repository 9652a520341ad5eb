// The rows at the boundary of a link's domain.
//
// EP counts the boundary once for each row that meets it, so rows that are alike, as in a group
// with no events, get too small an sd. With their linear predictor fixed, the boundary is only a
// bound on it. A component keeps one training row from each set that was so fixed.
#ifndef EPREG_POSTERIOR_BOUNDARY_H
#define EPREG_POSTERIOR_BOUNDARY_H

#include "posterior/saved.h"

namespace epreg {

// One row from each set of rows that are alike and together meet the boundary. The sets that are
// most likely to cross it come first.
Positions boundary_rows(const SavedComponent& component, const CorrectionSettings& settings);

// Whether a linear predictor with this law under EP is that of a row which the component keeps.
bool is_at_boundary(const SavedComponent& component, Normal law);

}  // namespace epreg

#endif
