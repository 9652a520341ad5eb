// The evidence can have several peaks in a scale. From the peak that a climb found, the scan walks
// each scale through its range in long steps, and reports the slopes that may lead to a higher one.
#ifndef EPREG_LEARN_SCAN_H
#define EPREG_LEARN_SCAN_H

#include "learn/search.h"

namespace epreg {

// What limits a walk.
struct Extent {
  double rows;
  double mass;    // the sum of the rows' weights
  bool discrete;  // the evidence is a probability, and so at most one
  // A walk upwards ends once it has fallen by this much, if it has freed a good part of the
  // columns.
  double deepest;
};

// Up to three places to climb from, the most promising first. A peak counts if it may come within
// `margin` of the `top`.
std::vector<Vector> other_slopes(Search& search, const SearchPoint& top, const Extent& extent,
                                 double margin);

}  // namespace epreg

#endif
