// The law of a tabulated variable plus an independent normal one.
#ifndef EPREG_MARGINAL_BLUR_H
#define EPREG_MARGINAL_BLUR_H

#include "likelihood/likelihood.h"
#include "linalg/matrix.h"

namespace epreg {

// The cells of scale * t + added, for t with these cells: a row for each, in order, with its
// middle, its width and its mass.
Matrix blurred(const ConstMatrixRef& cells, double scale, Normal added);

}  // namespace epreg

#endif
