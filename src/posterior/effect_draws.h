// Draws of the random effects of some levels. They do not depend on which others are drawn.
#ifndef EPREG_POSTERIOR_EFFECT_DRAWS_H
#define EPREG_POSTERIOR_EFFECT_DRAWS_H

#include "posterior/saved.h"

namespace epreg {

// The deviations from their means given the fixed effects, with a column for each draw. `levels`
// has some for each term, and the rows are laid out as if the terms had only those. If `shaped`,
// the levels of the largest grouping factor have the laws of grouped/level_law.h.
Matrix effect_deviations(const SavedComponent& component, const std::vector<Positions>& levels,
                         Index draws, const EffectNoise& noise, bool shaped);

}  // namespace epreg

#endif
