#include "learn/group_scales.h"

namespace epreg {
namespace {

Hyperparameters with_columns(Hyperparameters own, const Vector& columns) {
  for (Index g = 0; g < columns.size(); ++g) own[g].coefficients = static_cast<Index>(columns(g));
  return own;
}

}  // namespace

GroupScales::GroupScales(Hyperparameters own, Index first, const Vector& columns, double rows)
    : HyperparameterBlock(with_columns(std::move(own), columns)),
      first_(first),
      ranks_(columns.cwiseMin(rows)) {}

void GroupScales::set(const Vector& theta, Values& values) const {
  values.scales.setOnes(first_ + size());
  for (Index g = 0; g < size(); ++g) values.scales(first_ + g) = std::exp(theta(g));
}

Slopes GroupScales::slopes(const Vector& /*theta*/, const Run& run) const {
  const ScaleSlopes& groups = run.moments.groups;
  const Vector freedom = groups.freedom.segment(first_, size());
  return {groups.signal.segment(first_, size()) - freedom, 2 * freedom, freedom};
}

Variances GroupScales::variances() const {
  Variances out;
  for (Index g = 0; g < size(); ++g) out.push_back(variance_of(hyperparameters()[g], g, ranks_(g)));
  return out;
}

// Were its coefficients all seen with the error e, a group of scale s would have the share
// s^2 / (s^2 + e^2) of its greatest freedom.
Vector GroupScales::errors(const Vector& theta, const Run& run) const {
  Vector out(size());
  for (Index g = 0; g < size(); ++g) {
    const double share =
        std::clamp(run.moments.groups.freedom(first_ + g) / ranks_(g), 1e-8, 1 - 1e-8);
    out(g) = std::exp(2 * hyperparameters()[g].log_spread(theta(g))) * (1 / share - 1);
  }
  return out;
}

}  // namespace epreg
