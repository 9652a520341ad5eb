// The centre and width of the bulk of a column, which a wild value does not move.
#ifndef EPREG_DESIGN_MEDIANS_H
#define EPREG_DESIGN_MEDIANS_H

#include "design/design.h"

namespace epreg {

struct Bulk {
  double median;
  double distance;  // the median of the distances from it that are not zero; NaN if all are
};

// For a stored column. A weight counts identical rows, and null `weights` are all one.
Bulk column_bulk(const Design& design, Index col, const double* weights);

}  // namespace epreg

#endif
