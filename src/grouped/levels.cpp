#include "grouped/levels.h"

#include <utility>

namespace epreg {
namespace {

// The log of E(f) under a normal law of the row's linear predictor, and its slope in the mean.
std::pair<double, double> expected_ratio(const Rows& rows, Index row, Normal law) {
  const Marginal marginal = Marginal::of(rows.sites, row, law.mean, law.var);
  const double var = law.var / marginal.share;
  const Tilted tilted = rows.likelihood.tilt(row, {law.mean - var * marginal.slope, var});
  const double site = law.mean * (marginal.slope + 0.5 * rows.sites.precision[row] * law.mean);
  return {tilted.log_z + 0.5 * var * marginal.slope * marginal.slope - site,
          (tilted.slope - marginal.slope) / marginal.share};
}

class LevelIntegral {
 public:
  LevelIntegral(const Joint& joint, const Rows& rows, const int* members, Vector loadings)
      : joint_(joint),
        rows_(rows),
        members_(members),
        loadings_(std::move(loadings)),
        slopes_(loadings_.size()),
        mean_slopes_(Vector::Zero(loadings_.size())) {
    for (Index i = 0; i < loadings_.size(); ++i) {
      const Normal law = joint_.marginal(members_[i]);
      const double precision = rows_.sites.precision[members_[i]];
      const auto [alone, slope] = expected_ratio(rows_, members_[i], law);
      // expected_ratio() leaves out half the log of the share, which does not vary with t.
      constant_ -= alone + 0.5 * std::log((1 - precision * given(i, 0).var) /
                                          (1 - precision * law.var));
      slopes_(i) = slope;
    }
    alone_slopes_ = slopes_;
  }

  // By the trapezoid rule, outwards until the integrand, which is log-concave, has fallen away.
  void integrate() {
    constexpr int kMostSteps = 200;
    const double step = 1.25 / std::max(1.0, loadings_.cwiseAbs().maxCoeff());
    const double unit = step / std::sqrt(2 * M_PI);
    add(0, unit);
    for (const double side : {-step, step}) {
      for (int k = 1; k < kMostSteps && add(k * side, unit) > 3e-4 * mass_; ++k) {
      }
    }
  }

  double log_factor() const { return std::log(mass_); }
  double mean() const { return moment_ / mass_; }
  Vector slopes() const { return mean_slopes_ / mass_ - alone_slopes_; }

 private:
  Normal given(Index i, double t) const {
    const Normal law = joint_.marginal(members_[i]);
    return {law.mean + loadings_(i) * t, std::max(law.var - loadings_(i) * loadings_(i), 0.0)};
  }

  double add(double t, double unit) {
    double log_mass = constant_ - 0.5 * t * t;
    for (Index i = 0; i < loadings_.size(); ++i) {
      const auto [value, slope] = expected_ratio(rows_, members_[i], given(i, t));
      log_mass += value;
      slopes_(i) = slope;
    }
    const double mass = unit * std::exp(log_mass);
    if (!(mass > 0)) return 0;
    mass_ += mass;
    moment_ += mass * t;
    mean_slopes_ += mass * slopes_;
    return mass;
  }

  const Joint& joint_;
  const Rows& rows_;
  const int* members_;
  Vector loadings_;
  Vector slopes_;
  Vector alone_slopes_;
  Vector mean_slopes_;
  double constant_ = 0;
  double mass_ = 0;
  double moment_ = 0;
};

void add_level(const Joint& joint, const Rows& rows, Index level, Missed& sums) {
  const Layout& layout = joint.effects().layout();
  const Range own = layout.rows_of(level);
  if (own.size() < 2) return;
  const int* members = layout.by_level.data() + own.begin;
  Vector loadings = joint.effects().loadings(level, rows.sites.precision);
  // Across so narrow a law the likelihoods are normal. The fade keeps the sum continuous.
  const double weight = std::min(10 * loadings.cwiseAbs().maxCoeff() - 2, 1.0);
  if (!(weight > 0)) return;
  LevelIntegral integral(joint, rows, members, std::move(loadings));
  integral.integrate();
  const double log_factor = weight * integral.log_factor();
  const Vector slopes = weight * integral.slopes();
  // Anything more is the rounding of counts that dwarf their own logarithms.
  if (!(std::abs(log_factor) < 3) || !slopes.allFinite()) return;
  sums.log_factor += log_factor;
  sums.roughness += std::pow(weight * integral.mean(), 2) + std::pow(4 * log_factor, 2);
  for (Index i = 0; i < own.size(); ++i) sums.pull += slopes(i) * joint.seen_row(members[i]);
}

}  // namespace

Missed missed_in_levels(Team& team, const Joint& joint, const Rows& rows, Index stride) {
  constexpr Index kParts = 16;
  const Index levels = joint.effects().layout().near_levels;
  const Index count = ceil_div(levels, stride);
  const Missed none{0, Vector::Zero(joint.seen_row(0).size()), 0};
  std::vector<Missed> parts(kParts, none);
  team.run(kParts, [&](Index part, Team& member) {
    const Range share = share_of(count, part, kParts);
    for (Index k = share.begin; k < share.end; ++k) {
      if (k % 256 == 0) member.poll();
      // The place within each stride wanders, so that no cycle in the levels is met in step.
      const double place = std::fmod(static_cast<double>(k) * 0.6180339887498949, 1.0);
      const Index level = k * stride + static_cast<Index>(place * static_cast<double>(stride));
      if (level < levels) add_level(joint, rows, level, parts[part]);
    }
  });
  Missed total = none;
  for (const Missed& part : parts) {
    total.log_factor += static_cast<double>(stride) * part.log_factor;
    total.pull += static_cast<double>(stride) * part.pull;
    total.roughness += part.roughness / static_cast<double>(count);
  }
  return total;
}

}  // namespace epreg
