// Orthonormal bases.
#ifndef EPREG_LINALG_ORTHONORMAL_H
#define EPREG_LINALG_ORTHONORMAL_H

#include "linalg/matrix.h"

namespace epreg {

// As many orthonormal columns as the matrix has, whose span holds its own. It must not be wide.
Matrix orthonormal_basis(Matrix matrix);

}  // namespace epreg

#endif
