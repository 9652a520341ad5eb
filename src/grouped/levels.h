// What the laws of level_law.h add to a fit: to its evidence, and to the shapes of its predictions.
#ifndef EPREG_GROUPED_LEVELS_H
#define EPREG_GROUPED_LEVELS_H

#include "grouped/seen_rows.h"

namespace epreg {

struct LevelCorrection {
  double log_factor = 0;  // of the evidence
  Vector gradient;        // of that, in the centred fixed effects
  double roughness = 0;   // about the mean square of what one level adds, in its own sds
};

// From one level in each `stride`, which stands for them all. The rest is as a run left it.
LevelCorrection correct_levels(Team& team, const Effects& effects, const SeenRows& seen,
                               const Rows& rows, Index stride);

// What one level adds to that log factor.
double level_log_factor(const Effects& effects, const Rows& rows, Index level);

struct LevelShape {
  double skewness = 0;
  Matrix bins;  // empty unless it is more skewed than was asked
};

// Of t in each of these levels.
std::vector<LevelShape> level_shapes(Team& team, const Effects& effects, const Rows& rows,
                                     const std::vector<Index>& levels, double tabled_skewness);

}  // namespace epreg

#endif
