// Parallel EP for a mixed model.
#ifndef EPREG_GROUPED_GROUPED_H
#define EPREG_GROUPED_GROUPED_H

#include "ep/geometry.h"
#include "grouped/acceleration.h"
#include "grouped/joint.h"

namespace epreg {

class Grouped {
 public:
  Grouped(Team& team, const Design& design, Coefficients& coefficients, Terms terms);

  // Starts from the last run's sites. The law that it leaves is that of the sites that it leaves.
  Outcome run(const Rows& rows, const Control& control);
  void forget() { started_ = false; }

  Joint& joint() { return joint_; }

 private:
  void start_sites(const Rows& rows);
  Tally measure(const Rows& rows);
  void update(const Rows& rows, double damping, double gap);
  void in_lanes(const std::function<void(Index lane, Range rows)>& action);

  Team& team_;
  const Design& design_;
  Coefficients& coefficients_;
  Joint joint_;
  bool started_ = false;
  Acceleration acceleration_;
  // What would match each site to its tilted moments: the changes of all precisions, and then those
  // of the slopes at the means.
  Vector change_;
  Vector scaled_;
};

}  // namespace epreg

#endif
