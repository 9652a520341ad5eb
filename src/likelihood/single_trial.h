// Tilted moments of one binary response under the log and cauchit links, with no search for a mode.
#ifndef EPREG_LIKELIHOOD_SINGLE_TRIAL_H
#define EPREG_LIKELIHOOD_SINGLE_TRIAL_H

#include <optional>

#include "likelihood/likelihood.h"

namespace epreg {

// Empty for any other row, or for a cavity that these do not suit.
std::optional<Tilted> tilt_single_trial(const Observation& row, Normal cavity);

}  // namespace epreg

#endif
