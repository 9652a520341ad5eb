// Tilted moments of a count of zero under a wide cavity, as most rows have where events are rare.
//
// The likelihood is a smooth step in t, from one down to zero. On a fixed even grid its values are
// the same for every row, and the normal density follows by multiplication. So the trapezoid rule
// needs no exponentials.
#ifndef EPREG_LIKELIHOOD_ZERO_COUNT_H
#define EPREG_LIKELIHOOD_ZERO_COUNT_H

#include <optional>

#include "likelihood/likelihood.h"

namespace epreg {

// For t = eta - origin, the likelihood is (1 + e^t)^-size, or exp(-e^t) if the `size` is infinite.
// The score is in the log of the size, at a fixed mean. Empty if the grid does not suit the cavity.
std::optional<Tilted> tilt_zero_count(Normal cavity, double origin, double size, bool rough);

}  // namespace epreg

#endif
