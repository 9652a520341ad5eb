// Weighted means and spreads of the columns of a design, before any centring.
#ifndef EPREG_DESIGN_MOMENTS_H
#define EPREG_DESIGN_MOMENTS_H

#include "design/design.h"

namespace epreg {

// An entry for each stored column, from the rows of positive weight.
struct ColumnMoments {
  Vector mean;
  // The sum of squared deviations. It is exactly zero for a constant column, and is not finite for
  // a column with any value that is not.
  Vector squares;
  // The values of a column that has one or two. NaN for the others.
  Vector low;
  Vector high;
};

// Null `weights` are all one.
ColumnMoments column_moments(Team& team, const Design& design, const double* weights);

}  // namespace epreg

#endif
