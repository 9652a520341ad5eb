// The shapes of a fit whose rows are in shards. Each shard adds its part while it holds the sites.
#ifndef EPREG_POSTERIOR_SHARD_SHAPES_H
#define EPREG_POSTERIOR_SHARD_SHAPES_H

#include "design/row_products.h"
#include "ep/site.h"
#include "posterior/cubic.h"

namespace epreg {

// One of the two is empty.
struct ShapeSums {
  CubicSums cubic;
  Vector skewness;  // of the coefficients, as they are reported
};

// Only the precisions and shifts of the `rows`' sites are read.
ShapeSums shape_sums(Team& team, const Centring& centring, const Whitening& law,
                     const Design& design, const Rows& rows);

}  // namespace epreg

#endif
