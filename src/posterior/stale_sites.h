// Without a group, the other rows' sites are stale: each was matched under another cavity. A few
// parallel sweeps of EP renew them, and the evidence of those rows changes. So do the factors of
// grouped/level_law.h.
#ifndef EPREG_POSTERIOR_STALE_SITES_H
#define EPREG_POSTERIOR_STALE_SITES_H

#include "posterior/left_out_groups.h"

namespace epreg {

// Each has an entry for each group.
struct StaleCorrections {
  Vector value;  // what the log evidence without the group gains
  Vector error;  // about how much that still lacks; infinite if the sweeps failed
};

// Each sweep reads all rows. So groups are taken in order of their `influence`, while those before
// suggest that it matters. A group of one row takes none, as in leave-one-out.
StaleCorrections correct_stale_sites(const SavedComponent& component, const Grouping& grouping,
                                     const Vector& influence);

}  // namespace epreg

#endif
