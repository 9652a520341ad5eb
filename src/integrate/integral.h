// What a rule of integration gives.
#ifndef EPREG_INTEGRATE_INTEGRAL_H
#define EPREG_INTEGRATE_INTEGRAL_H

#include "integrate/joint_law.h"
#include "learn/search.h"

namespace epreg {

struct Integral {
  std::vector<Node> nodes;
  Vector weights;
  double log_mass = 0;
  std::vector<Matrix> tables;  // of each reported `theta`: see tables.h
  Vector middle;               // of `theta` itself; empty if the tables' medians are that
  bool complete = true;        // no mass that matters was left unexplored
  std::optional<JointLaw> joint;
};

}  // namespace epreg

#endif
