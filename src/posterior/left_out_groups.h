// Groups of training rows, each left out of one component by taking away its sites. With f a row's
// likelihood over its site, a group's density given the other rows is
//   E(product of its f) / E(1 / product of its sites),
// under the component's normal law. EP takes the numerator row by row.
#ifndef EPREG_POSTERIOR_LEFT_OUT_GROUPS_H
#define EPREG_POSTERIOR_LEFT_OUT_GROUPS_H

#include "posterior/saved.h"

namespace epreg {

struct Grouping {
  const int* of;  // each row's group, from one; zero for a row of no weight
  Index count;
  Vector slope;    // of each row's log site at its mean
  bool corrected;  // whether the evidence has the factors of grouped/level_law.h
};

// For each group, the log of the denominator. Each site is scaled to one at its row's mean.
Vector log_inverse_sites(const SavedComponent& component, const Grouping& grouping);

// The part of that which concerns only the effects of eliminated levels that lie within the group.
// The rest measures its influence on other rows. Under a structure it is zero.
Vector own_log_inverse_sites(const SavedComponent& component, const Grouping& grouping);

inline bool has_level_factors(const SavedComponent& component, const Grouping& grouping) {
  return grouping.corrected && component.rows.effects;
}

// The log factors of the eliminated levels, which the numerator lacks. The first entry sums those
// of levels that span several groups, if the `spanning` are wanted, and then each group has one.
Vector level_factors(const SavedComponent& component, const Grouping& grouping, bool spanning);

}  // namespace epreg

#endif
