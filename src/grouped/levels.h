// What EP misses within the levels of the near factor.
//
// The posterior is EP's normal law times each row's likelihood over its site, f_i. EP takes those
// ratios to be independent, but a level's rows move together, and with a few binary rows and a large
// sd their ratios do too. Let t be the level's weighted mean of Z b, standardised. Taking the rows as
// independent only given t, the evidence gains the factor
//   R = E[prod of E(f_i | t) / E(f_i)],
// an integral in one dimension. For a random intercept with the rest known, that is exact.
#ifndef EPREG_GROUPED_LEVELS_H
#define EPREG_GROUPED_LEVELS_H

#include "grouped/joint.h"

namespace epreg {

struct Missed {
  double log_factor = 0;  // the sum of log R
  Vector pull;            // its gradient in the centred fixed effects
  double roughness = 0;   // about the mean square of what one level adds, in its own sds
};

// From one level in each `stride`, which stands for them all. `joint` is as a run left it.
Missed missed_in_levels(Team& team, const Joint& joint, const Rows& rows, Index stride);

}  // namespace epreg

#endif
