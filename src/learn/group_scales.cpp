#include "learn/group_scales.h"

namespace epreg {
namespace {

Hyperparameters with_columns(Hyperparameters own, const Vector& columns) {
  for (Index g = 0; g < columns.size(); ++g) own[g].coefficients = static_cast<Index>(columns(g));
  return own;
}

}  // namespace

GroupScales::GroupScales(Hyperparameters own, Index first, const Vector& columns, double rows,
                         Matrix weights)
    : HyperparameterBlock(with_columns(std::move(own), columns)),
      first_(first),
      weights_(std::move(weights)),
      ranks_(columns.cwiseMin(rows)) {}

Matrix GroupScales::precisions(const Vector& theta) const {
  Matrix out = weights_;
  for (Index e = 0; e < out.size(); ++e) {
    if (out(e) > 0) out(e) *= std::exp(-2 * theta(e / out.rows()));
  }
  return out;
}

Vector GroupScales::shared_out(const Vector& theta, const Vector& by_group) const {
  Vector out = by_group.segment(first_, size());
  const Matrix parts = precisions(theta);
  for (Index g = 0; g < parts.rows(); ++g) {
    const double each = by_group(first_ + size() + g) / parts.row(g).sum();
    for (Index j = 0; j < size(); ++j) out(j) += each * parts(g, j);
  }
  return out;
}

void GroupScales::set(const Vector& theta, Values& values) const {
  const Matrix parts = precisions(theta);
  values.scales.setOnes(first_ + size() + parts.rows());
  for (Index g = 0; g < size(); ++g) values.scales(first_ + g) = std::exp(theta(g));
  for (Index g = 0; g < parts.rows(); ++g) {
    values.scales(first_ + size() + g) = 1 / std::sqrt(parts.row(g).sum());
  }
}

Slopes GroupScales::slopes(const Vector& theta, const Run& run) const {
  const ScaleSlopes& groups = run.moments.groups;
  const Vector freedom = shared_out(theta, groups.freedom);
  return {shared_out(theta, groups.signal) - freedom, 2 * freedom, freedom};
}

Variances GroupScales::variances() const {
  Variances out;
  for (Index g = 0; g < size(); ++g) out.push_back(variance_of(hyperparameters()[g], g, ranks_(g)));
  return out;
}

// Were its coefficients all seen with the error e, a group of scale s would have the share
// s^2 / (s^2 + e^2) of its greatest freedom.
Vector GroupScales::errors(const Vector& theta, const Run& run) const {
  Vector out = shared_out(theta, run.moments.groups.freedom);
  for (Index g = 0; g < size(); ++g) {
    const double share = std::clamp(out(g) / ranks_(g), 1e-8, 1 - 1e-8);
    out(g) = std::exp(2 * hyperparameters()[g].log_spread(theta(g))) * (1 / share - 1);
  }
  return out;
}

}  // namespace epreg
