// Brings the term that the evidence omits into the search. It varies slowly, so it is taken as
// linear in the features, from a few evaluations around the peak.
#ifndef EPREG_LEARN_CORRECTION_H
#define EPREG_LEARN_CORRECTION_H

#include "learn/climb.h"

namespace epreg {

struct CorrectedPeak {
  Peak peak;
  Vector coefficient_gradient;  // of the omitted term, near the peak; empty if there is none
};

// Climbs from the start, and leaves the `search` adjusted by any omitted term.
CorrectedPeak climb_corrected(Search& search, double tol);

}  // namespace epreg

#endif
