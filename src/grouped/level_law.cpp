#include "grouped/level_law.h"

#include <utility>

namespace epreg {

std::pair<double, double> expected_ratio(const Rows& rows, Index row, Normal law) {
  if (law.mean == -kInfinity) return {0, 0};
  const Marginal marginal = Marginal::of(rows.sites, row, law.mean, law.var);
  const double var = law.var / marginal.share;
  const Tilted tilted = rows.likelihood.tilt(row, {law.mean - var * marginal.slope, var});
  const double site = law.mean * (marginal.slope + 0.5 * rows.sites.precision[row] * law.mean);
  return {tilted.log_z + 0.5 * var * marginal.slope * marginal.slope - site,
          (tilted.slope - marginal.slope) / marginal.share};
}

LevelLaw::LevelLaw(const Effects& effects, const Rows& rows, Index level)
    : rows_(rows),
      members_(effects.layout().by_level.data() + effects.layout().rows_of(level).begin),
      loadings_(effects.loadings(level, rows.sites.precision)) {}

Normal LevelLaw::given(Index i, double t) const {
  return {rows_.sites.mean[members_[i]] + loadings_(i) * t,
          std::max(rows_.sites.var[members_[i]] - loadings_(i) * loadings_(i), 0.0)};
}

// Outwards until the density, which is log-concave, has fallen away.
void LevelLaw::integrate(bool fine) {
  constexpr int kMostSteps = 300;
  alone_slopes_.resize(loadings_.size());
  slopes_.resize(loadings_.size());
  mean_slopes_.setZero(loadings_.size());
  points_.clear();
  mass_ = constant_ = 0;
  double together = 1;  // the precision that is left to t without the sites
  double apart = 1;     // the same, as the rows one by one would have it
  for (Index i = 0; i < loadings_.size(); ++i) {
    const Index row = members_[i];
    const double var = rows_.sites.var[row];
    const double precision = rows_.sites.precision[row];
    const auto [alone, slope] = expected_ratio(rows_, row, {rows_.sites.mean[row], var});
    const double share = 1 - precision * given(i, 0).var;
    constant_ -= alone + 0.5 * std::log(share / (1 - precision * var));
    alone_slopes_(i) = slope;
    together -= precision * loadings_(i) * loadings_(i);
    apart -= precision * loadings_(i) * loadings_(i) / share;
  }
  restraint_ = std::max(0.25 * together - apart, 0.0);
  constant_ += 0.5 * restraint_;
  step_ = std::max((fine ? 0.3 : 1.25) / std::max(1.0, reach()), 0.03);
  const double least = fine ? 1e-5 : 3e-4;
  add(0);
  for (const double side : {-step_, step_}) {
    int steps = 1;
    while (steps < kMostSteps && add(steps * side) > least * mass_) ++steps;
  }
}

double LevelLaw::add(double t) {
  constexpr double kLogRootTwoPi = 0.9189385332046728;
  double log_density = constant_ - 0.5 * (1 + restraint_) * t * t - kLogRootTwoPi;
  for (Index i = 0; i < loadings_.size(); ++i) {
    const auto [value, slope] = expected_ratio(rows_, members_[i], given(i, t));
    log_density += value;
    slopes_(i) = slope;
  }
  const double mass = step_ * std::exp(log_density);
  if (!(mass > 0)) return 0;
  mass_ += mass;
  mean_slopes_ += mass * slopes_;
  points_.emplace_back(t, mass);
  return mass;
}

Matrix LevelLaw::bins() const {
  auto sorted = points_;
  std::sort(sorted.begin(), sorted.end());
  Matrix out(static_cast<Index>(sorted.size()), 3);
  for (Index k = 0; k < out.rows(); ++k) {
    out.row(k) << sorted[k].first, step_, sorted[k].second / mass_;
  }
  return out;
}

}  // namespace epreg
