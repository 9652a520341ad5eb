// Large effects as a sum of single effects, each of which is off or on one column. Correlated
// columns then compete inside a single effect, as in Wang, Sarkar, Carbonetto and Stephens (2020).
// The single effects are independent under the approximation, and climb a lower bound on the
// evidence.
#ifndef EPREG_SPARSITY_SINGLE_EFFECTS_H
#define EPREG_SPARSITY_SINGLE_EFFECTS_H

#include "ep/background.h"

namespace epreg {

struct SlabPrior {
  Vector var;      // of an effect, for each column
  Vector log_set;  // the log probability of one set of 0, 1, ... columns, up to one a single effect
};

// Each has a column for each single effect.
struct SingleEffects {
  Matrix chance;  // that the single effect is on this column
  Matrix effect;  // that chance times the effect's mean if it is
  Matrix image;   // of `effect`
};

struct SingleEffectSums {
  Vector square;  // each column's second moment, summed over the single effects
  Vector score;   // the background's, with all effects at their means
  Vector count;   // the law of the number of single effects that are on
  double bound;   // less the log likelihood of the effects at their means
};

// Updates each single effect in turn. No update lowers the bound.
SingleEffectSums sweep_single_effects(Team& team, const Background& background,
                                      const SlabPrior& slab, SingleEffects& singles);

}  // namespace epreg

#endif
