// Products that walk over the columns of a design, as wide data need. Below, Z is the chosen
// columns, centred, each times its entry of `scale`.
#ifndef EPREG_DESIGN_COLUMN_PRODUCTS_H
#define EPREG_DESIGN_COLUMN_PRODUCTS_H

#include "design/design.h"
#include "linalg/single.h"
#include "linalg/slab.h"

namespace epreg {

struct ScaledColumns {
  const Design& design;
  const Columns& columns;
  const Vector& scale;  // one for each column of the design
};

// Z itself.
Matrix gather(const ScaledColumns& z);

// The design's centred rows times `coefficients`.
Vector linear_predictor(const Design& design, const Vector& coefficients);

// The squared length of each row of Z.
Vector row_squares(const ScaledColumns& z);

// The lower triangle of Z Z'.
Slab gram(Team& team, const ScaledColumns& z, Digits digits = Digits::full);

// Z times the transpose of the same columns of `other`, which is centred as Z is.
Slab cross_gram(Team& team, const ScaledColumns& z, const Design& other);

// For each column z of Z, writes slope' z and |lower z|^2 - |extra' z|^2 at its place in the
// design.
void column_forms(Team& team, const ScaledColumns& z, const Vector& slope,
                  const ConstMatrixRef& lower, const Matrix& extra, VectorRef linear,
                  VectorRef quadratic, Digits digits = Digits::full);

// `wide` has a column for each of the design's; only the chosen ones are read or written.
// wide Z', and wide += narrow Z.
Matrix times_transpose(Team& team, const MatrixRef& wide, const ScaledColumns& z);
void add_times(Team& team, MatrixRef wide, const Matrix& narrow, const ScaledColumns& z);

}  // namespace epreg

#endif
