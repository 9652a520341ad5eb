// What the bindings of corrections and of marginals share.
#ifndef EPREG_BIND_CORRECTIONS_H
#define EPREG_BIND_CORRECTIONS_H

#include "bind_posterior.h"

namespace epreg {

// From the correction_settings() of R/posterior-correct.R.
CorrectionSettings settings_from(SEXP settings);

}  // namespace epreg

#endif
