// The integral over the hyperparameters. Of the three rules, the normal one is for hyperparameters
// that the data all but fix, the line is for one, and the general one is for all else.
#ifndef EPREG_INTEGRATE_INTEGRATE_H
#define EPREG_INTEGRATE_INTEGRATE_H

#include "integrate/integral.h"

namespace epreg {

Integral integrate(Survey& survey);

// The most doubles that it holds at once for so many hyperparameters, besides the nodes.
double integral_size(Index count);

}  // namespace epreg

#endif
