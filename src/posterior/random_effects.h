// The random effects of a saved component. Given the centred fixed effects beta they are normal,
// with the mean `mean + slope (beta - at)`. So a row's linear predictor is that of other fixed
// covariates, x + slope' z, plus an independent normal.
//
// Effects are in their own units: each term is a matrix with a row for each level, and the terms
// follow one another.
#ifndef EPREG_POSTERIOR_RANDOM_EFFECTS_H
#define EPREG_POSTERIOR_RANDOM_EFFECTS_H

#include "grouped/effects.h"
#include "posterior/functions.h"

namespace epreg {

// The random terms of some rows. A level of zero leaves a term out of a row, unless the row has a
// new level of it.
struct RandomRows {
  Terms terms;
  std::vector<const int*> new_level;  // for each term, positive in such rows; null if it has none
  Index count = 0;
};

// out += Z effects, for the `chosen` rows of Z.
void add_effects(const RandomRows& rows, const Positions& chosen, const ConstMatrixRef& effects,
                 MatrixRef out);

struct SavedEffects {
  EffectPrior prior;
  ConstVectorMap mean;
  ConstMatrixMap slope;
  ConstVectorMap at;
  Blocks blocks;
};

class RandomEffects {
 public:
  // `precision` is that of the sites of the `training` rows.
  RandomEffects(Team& team, const RandomRows& training, const double* precision,
                SavedEffects saved);

  Index count() const { return saved_.mean.size(); }
  const RandomRows& training() const { return training_; }
  const SavedEffects& saved() const { return saved_; }

  Vector mean_given(const Vector& fixed) const;
  // The `chosen` of some rows, as the fixed effects see them. `fixed` has just those.
  Functions seen(const Functions& fixed, const RandomRows& rows, const Positions& chosen) const;
  // What new levels add to the variance of each row.
  Vector new_level_variances(const RandomRows& rows) const;

  // Their covariance given the fixed effects, which is factored on first use.
  const Effects& given_fixed() const;
  // Turns columns of standard normals into deviations with that covariance.
  Matrix deviations(Matrix normals) const;

 private:
  Team& team_;
  const RandomRows& training_;
  const double* precision_;
  SavedEffects saved_;
  mutable std::unique_ptr<Effects> given_fixed_;
};

}  // namespace epreg

#endif
