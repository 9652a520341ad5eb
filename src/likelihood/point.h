// A log likelihood at one value of its argument.
#ifndef EPREG_LIKELIHOOD_POINT_H
#define EPREG_LIKELIHOOD_POINT_H

namespace epreg {

struct Point {
  double value;
  double slope;
  double curvature;  // minus the second derivative
  double score = 0;  // the slope in whatever the family learns, if the curve gives it
};

}  // namespace epreg

#endif
