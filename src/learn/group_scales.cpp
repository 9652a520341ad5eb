#include "learn/group_scales.h"

namespace epreg {
namespace {

Hyperparameters with_columns(Hyperparameters own, const Vector& columns) {
  for (Index g = 0; g < columns.size(); ++g) own[g].coefficients = static_cast<Index>(columns(g));
  return own;
}

}  // namespace

GroupScales::GroupScales(Hyperparameters own, const Vector& columns, double rows)
    : HyperparameterBlock(with_columns(std::move(own), columns)), ranks_(columns.cwiseMin(rows)) {}

void GroupScales::set(const Vector& theta, Values& values) const {
  values.scales.conservativeResize(1 + size());
  for (Index g = 0; g < size(); ++g) values.scales(1 + g) = std::exp(theta(g));
}

Slopes GroupScales::slopes(const Vector& /*theta*/, const Run& run) const {
  const ScaleSlopes& groups = run.moments.groups;
  const Vector freedom = groups.freedom.segment(1, size());
  return {groups.signal.segment(1, size()) - freedom, 2 * freedom, freedom};
}

// Were its coefficients all seen with the error e, a group of scale s would have the share
// s^2 / (s^2 + e^2) of its greatest freedom.
Vector GroupScales::floors(const Vector& theta, const Run& run) const {
  Vector out(size());
  for (Index g = 0; g < size(); ++g) {
    const double share = std::clamp(run.moments.groups.freedom(1 + g) / ranks_(g), 1e-8, 1 - 1e-8);
    out(g) = std::exp(hyperparameters()[g].log_spread(theta(g))) * std::sqrt(1 / share - 1);
  }
  return out;
}

}  // namespace epreg
