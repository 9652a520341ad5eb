// Products of chosen columns with one vector, which memory bounds. Z is as in column_products.h,
// and `values` has an entry for each of its columns.
#ifndef EPREG_DESIGN_VECTOR_PRODUCTS_H
#define EPREG_DESIGN_VECTOR_PRODUCTS_H

#include "design/column_products.h"

namespace epreg {

// Z values. A column whose value is zero is not read.
Vector times(Team& team, const ScaledColumns& z, const Vector& values);

// Z' by_row.
Vector transposed_times(Team& team, const ScaledColumns& z, const Vector& by_row);

// The same with each entry of Z raised to a `power` of two or three.
Vector power_sums(Team& team, const ScaledColumns& z, const ConstVectorRef& by_row, int power);

}  // namespace epreg

#endif
