// Tabulates a density of one variable whose logarithm is costly to evaluate.
//
// Each evaluation gives a value and a slope, so that cubics join few points. The walk goes outwards
// until what is left of each tail can be extrapolated, and halves an interval where the cubic is in
// doubt.
#ifndef EPREG_POSTERIOR_PROFILE_H
#define EPREG_POSTERIOR_PROFILE_H

#include <functional>
#include <vector>

#include "linalg/matrix.h"

namespace epreg {

// A value that is not finite says that the point could not be evaluated.
struct ProfilePoint {
  double x;
  double value;
  double slope;
  double slope_error = 0;  // how far that may be from the values' own
};

// One direction. Its tail is judged under the further weight exp(lift * distance), so that a moment
// which grows like that is covered too. A tail that may level off has the `least_descent` that it
// must keep.
struct ProfileEnd {
  double bound;
  double lift = 0;
  double least_descent = 0;
};

struct ProfilePlan {
  std::vector<double> seeds;  // one near each peak
  double width;               // a guess of the sd
  double longest_step;
  ProfileEnd low;
  ProfileEnd high;
  double normal_sd = 0;  // a law narrower than this has normal tails, from one sd outwards
};

struct Profile {
  Matrix bins;  // a row for each: its middle, its width and its share of the mass
  double log_mass = 0;
  bool complete = false;  // no mass that matters was left unexplored
};

Profile tabulate_density(const std::function<ProfilePoint(double)>& evaluate,
                         const ProfilePlan& plan);

// Between two points, `place` running from 0 to 1, with the slopes in units of their distance.
template <class Value>
Value hermite_cubic(double place, const Value& first, const Value& first_slope, const Value& second,
                    const Value& second_slope) {
  const double rest = 1 - place;
  return rest * rest * ((1 + 2 * place) * first + place * first_slope) +
         place * place * ((1 + 2 * rest) * second - rest * second_slope);
}

}  // namespace epreg

#endif
