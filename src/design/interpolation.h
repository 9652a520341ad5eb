// Columns that are known on a rising grid, and linear between its points. A value beyond the grid,
// or one that is missing, counts as its first or last point.
#ifndef EPREG_DESIGN_INTERPOLATION_H
#define EPREG_DESIGN_INTERPOLATION_H

#include "linalg/product.h"

namespace epreg {

// `table` has a row for each point of the grid, and `out` one for each value.
void interpolate(Team& team, const ConstVectorMap& grid, const ConstMatrixRef& table,
                 const ConstVectorMap& values, MatrixRef out);

// The sum over the values of each point's weight in them.
Vector interpolation_weights(const ConstVectorMap& grid, const ConstVectorMap& values);

}  // namespace epreg

#endif
