// What one evaluation of the evidence tells a surrogate.
#ifndef EPREG_SURROGATE_PROBE_H
#define EPREG_SURROGATE_PROBE_H

#include "linalg/matrix.h"

namespace epreg {

struct Probe {
  Vector theta;
  double log_evidence = 0;
  Vector gradient;
  Vector errors;  // see Evidence::errors()
  double slack = 0;
  double slope_error = 0;  // for each posterior sd
};

}  // namespace epreg

#endif
