// Weighted sums over the rows of Z: the chosen columns, centred, each times its scale.
#ifndef EPREG_DESIGN_CROSS_H
#define EPREG_DESIGN_CROSS_H

#include "design/column_products.h"

namespace epreg {

struct Cross {
  Matrix products;  // Z'WZ
  Vector third;     // the sums of cubes
  Vector fourth;    // and of fourth powers
};

// With `directions` not empty, Z is first multiplied by it. Null `weights` are all one.
Cross column_cross(Team& team, const ScaledColumns& z, const double* weights,
                   const ConstMatrixRef& directions);

}  // namespace epreg

#endif
