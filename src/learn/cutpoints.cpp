#include "learn/cutpoints.h"

namespace epreg {

void Cutpoints::set(const Vector& theta, Values& values) const {
  Vector& cutpoints = values.cutpoints;
  cutpoints.setZero(size() + 1);
  for (Index j = below_ - 1; j >= 0; --j) cutpoints(j) = cutpoints(j + 1) - std::exp(theta(j));
  for (Index j = below_; j < size(); ++j) cutpoints(j + 1) = cutpoints(j) + std::exp(theta(j));
}

// A level's `score` is in its upper end, and moving both of its ends gives minus its `slope`. A
// width that grows moves the far end of its own level, and both ends of every level beyond.
Slopes Cutpoints::slopes(const Vector& theta, const Run& run) const {
  std::vector<LevelSums> levels = run.outcome.tally.levels;
  levels.resize(size() + 2);
  Slopes out{Vector(size()), Vector(size()), Vector::Zero(size())};
  const auto add_width = [&](Index j, double beyond) {
    out.gradient(j) = std::exp(theta(j)) * (levels[j + 1].score + beyond);
    out.information(j) = levels[j + 1].information;
  };
  double lower = levels.front().slope;
  for (Index j = 0; j < below_; ++j) {
    lower += levels[j + 1].slope;
    add_width(j, lower);
  }
  double upper = 0;
  for (Index j = size() - 1; j >= below_; --j) {
    upper += levels[j + 2].slope;
    add_width(j, -upper);
  }
  return out;
}

}  // namespace epreg
