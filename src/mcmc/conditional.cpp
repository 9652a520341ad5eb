#include "mcmc/conditional.h"

namespace epreg {

Conditional::Conditional(Team& team, const Target& target, const CoordinatesMaker& make)
    : team_(team),
      target_(target),
      coordinates_(make(team)),
      block_(std::make_unique<Block>(team.kernels().avx2)),
      likelihood_(target.likelihood) {
  set_values(target.sites.theta);
  first_curvature_ = visit_rows(target.sites.mean, first_slope_).curvature;
}

bool Conditional::set(const Vector& theta, const Components& components) {
  team_.poll();
  set_values(theta);
  follow(theta);
  const Matrix mixed = target_.mixture.variances(target_.places(theta));
  setting_.sd.resize(target_.design.cols);
  for (const Index col : target_.columns) {
    const int group = target_.prior.group[col];
    const bool in_mixture = group > 0 && group <= mixed.cols();
    setting_.sd(col) =
        in_mixture ? std::sqrt(mixed(components[col], group - 1)) : values_.scales(group);
  }
  setting_.effects = values_.effects;
  return coordinates_->place(setting_);
}

void Conditional::evaluate(Position& position) {
  team_.poll();
  coordinates_->map(position);
  position.log_density = position.eta.allFinite()
                             ? visit_rows(position.eta, position.slope).log_likelihood +
                                   coordinates_->log_prior(position) + coordinates_->log_volume()
                             : std::numeric_limits<double>::quiet_NaN();
}

Vector Conditional::coefficients(const Position& position, Random& random) const {
  const Vector sd = setting_.sd.cwiseProduct(target_.prior.unit_sd);
  return target_.prior.mean + sd.cwiseProduct(coordinates_->coefficients(position, random));
}

void Conditional::set_values(const Vector& theta) {
  values_ = target_.values(theta);
  Observations data = target_.likelihood.observations();
  data.accuracy = Accuracy::kPoint;
  likelihood_ = target_.likelihood.of(values_.applied(data, target_.design.rows, parameters_));
}

Conditional::RowTotals Conditional::visit_rows(const Vector& eta, Vector& slope) {
  RowTotals totals;
  slope.resize(eta.size());
  for (Index first = 0; first < eta.size(); first += Block::kRows) {
    const Range rows{first, std::min(first + Block::kRows, eta.size())};
    std::copy_n(eta.data() + first, rows.size(), block_->mean.data());
    likelihood_.tilt(rows, *block_);
    for (Index i = 0; i < rows.size(); ++i) {
      const Tilted& row = block_->tilted[i];
      totals.log_likelihood += row.log_z;
      totals.curvature += row.precision;
      slope(first + i) = row.slope;
    }
  }
  return totals;
}

// The sites drift with the prior. They change as the likelihood does at their means: each in its
// slope, and all together in their curvature. For a normal error that is exact at any sigma.
void Conditional::follow(const Vector& theta) {
  const FrozenSites& sites = target_.sites;
  const Index rows = target_.design.rows;
  Vector drift = Vector::Zero(rows + 1);
  for (Index j = 0; j < sites.drift.cols(); ++j) {
    const auto along = [&](const Vector& at) {
      return std::clamp(at(sites.place[j]), sites.lower(j), sites.upper(j));
    };
    drift += (along(theta) - along(sites.theta)) * sites.drift.col(j);
  }
  setting_.strength = std::exp(drift(rows));
  smoothness_ = std::sqrt(setting_.strength);
  setting_.slope = setting_.strength * (sites.slope + drift.head(rows) +
                                        sites.precision.cwiseProduct(sites.mean - target_.base));
  if (!values_.sets_likelihood()) return;
  Vector slope;
  double ratio = visit_rows(sites.mean, slope).curvature / first_curvature_;
  if (!(ratio > 0 && ratio < kInfinity)) ratio = 1;
  setting_.strength *= ratio;
  setting_.slope = slope + ratio * (setting_.slope - first_slope_);
}

}  // namespace epreg
