// The law of a tabulated variable plus an independent normal one.
#ifndef EPREG_POSTERIOR_BLUR_H
#define EPREG_POSTERIOR_BLUR_H

#include "likelihood/likelihood.h"
#include "linalg/matrix.h"

namespace epreg {

// The bins of scale * t + added, for t with these bins: a row for each, in order, with its
// middle, its width and its mass.
Matrix blurred(const ConstMatrixRef& bins, double scale, Normal added);

}  // namespace epreg

#endif
