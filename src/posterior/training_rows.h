// The rows that a saved component was fitted to.
#ifndef EPREG_POSTERIOR_TRAINING_ROWS_H
#define EPREG_POSTERIOR_TRAINING_ROWS_H

#include "ep/site.h"
#include "posterior/random_effects.h"

namespace epreg {

struct TrainingRows {
  const Design* design;                    // null for rows in shards; see also needed_rows.h
  SiteTable sites;                         // with the rows' marginals as EP left them
  std::unique_ptr<RandomEffects> effects;  // null unless the model is mixed

  bool kept() const { return design != nullptr && sites.var != nullptr && sites.shift != nullptr; }
  Index count() const { return design->rows; }

  // Some of them, as the coefficients see them once any random effects follow those.
  Functions seen(const Positions& chosen) const {
    const Functions fixed = Functions(*design).some(chosen);
    return effects ? effects->seen(fixed, effects->training(), chosen) : fixed;
  }
};

// Training rows that stand for all, with their weighted third derivatives: see skewness.h.
struct SkewedRows {
  Positions rows;
  Vector third;
};

}  // namespace epreg

#endif
