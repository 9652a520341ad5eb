// The peaks of the height: one from the start, and others from the slopes that a scan finds.
#ifndef EPREG_LEARN_PEAKS_H
#define EPREG_LEARN_PEAKS_H

#include "learn/scan.h"

namespace epreg {

struct Maximum {
  Node node;
  bool found;       // if not, the climb stopped short of a peak
  Vector reported;  // as the evidence has it, but infinite for a hyperparameter that has escaped
};

// The highest, with no omitted term.
Maximum maximise(Search& search, const Extent& extent);

struct Peaks {
  std::vector<SearchPoint> points;  // the highest first, and never none
  Vector coefficient_gradient;      // see CorrectedPeak
};

// All that matter to an integral, with any omitted term.
Peaks find_peaks(Search& search, const Extent& extent, double tol);

}  // namespace epreg

#endif
