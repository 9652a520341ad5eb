// Weighted sums over rows of cubes, from which skewnesses follow. Z is as in column_products.h.
#ifndef EPREG_DESIGN_CUBED_PRODUCTS_H
#define EPREG_DESIGN_CUBED_PRODUCTS_H

#include "design/column_products.h"

namespace epreg {

// For each row r of `wide`, the weighted sum of the cubes of Z r, which is never held whole.
Vector cubed_products(Team& team, const ScaledColumns& z, const ConstMatrixRef& wide,
                      const Vector& weights);

// For each column, the weighted sum of the cubes of its entries over its `scale`. A scale of zero
// gives zero.
Vector cubed_sums(const Matrix& values, const Vector& weights, const Vector& scale);

}  // namespace epreg

#endif
