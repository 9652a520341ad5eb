// A quasi-Newton ascent to a peak of the height. It knows each hyperparameter's fixed-point step
// and evaluates loosely while far from the top, which saves about two fifths of the sweeps that a
// general optimiser takes.
#ifndef EPREG_LEARN_CLIMB_H
#define EPREG_LEARN_CLIMB_H

#include "learn/search.h"

namespace epreg {

struct Peak {
  SearchPoint point;
  bool found;  // if not, the climb stopped short of a peak
};

Peak climb(Search& search, const Vector& start, double tol);

}  // namespace epreg

#endif
