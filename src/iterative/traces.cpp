#include "iterative/traces.h"

#include "iterative/signs.h"
#include "linalg/cholesky.h"

namespace epreg {
namespace {

// Less its regression on `controls`, whose mean is zero. Controls that are all rounding do nothing.
Estimate controlled_mean(const Vector& values, const Vector& controls) {
  const Vector apart = controls.array() - controls.mean();
  const double slope =
      apart.dot((values.array() - values.mean()).matrix()) / (apart.squaredNorm() + 1e-16);
  return mean_of(values - slope * controls);
}

}  // namespace

Estimate mean_of(const Vector& values) {
  const auto count = static_cast<double>(values.size());
  const double mean = values.mean();
  return {mean, std::sqrt((values.array() - mean).square().sum() / (count * (count - 1))),
          values.size()};
}

// The vectors may be more than the unknowns, so a ridge keeps their products positive.
Matrix low_rank_root(Team& team, const ConstMatrixRef& vectors, const ConstMatrixRef& image) {
  Matrix factor = product(team, view(vectors), view(image).t());
  factor.diagonal() *= 1.001;
  if (!cholesky(team, factor)) return Matrix::Zero(image.rows(), image.cols());
  invert_lower(team, factor);
  return product(team, view(factor, Shape::lower), view(image));
}

// A coefficient has the freedom 1 - a (S^-1)_jj, for a its prior's share.
Traces estimate_traces(Team& team, const ColumnSystem& system, const Prior& prior) {
  const Index count =
      std::max(affordable_probes(1e8, system.products().work(), 8 * kProbeStep), 2 * kProbeStep);
  const Index groups = prior.scales.size();
  // A row for each probe. A column for each group, and a last one for the log determinant.
  Matrix values = Matrix::Zero(count, groups + 1);
  Matrix controls = values;
  Slab signs(kProbeStep, system.size());
  Slab solved(kProbeStep, system.size());
  Slab image(kProbeStep, system.size());
  fill_signs(Signs::trace, count, 0, signs);
  system.apply(team, signs, solved, image);
  const Matrix largest = low_rank_root(team, signs, image);
  const Vector diagonal = 1 - largest.colwise().squaredNorm().array();
  for (Index first = 0; first < count; first += kProbeStep) {
    auto value = values.middleRows(first, kProbeStep);
    auto control = controls.middleRows(first, kProbeStep);
    fill_signs(Signs::trace, first, 0, signs);
    system.apply(team, signs, solved, image);
    add_product(team, image, view(product(team, view(signs), view(largest).t())), view(largest),
                -1);
    solved.setZero();
    value.col(groups) = log_forms(team, system, signs, solved);
    for (Index j = 0; j < system.size(); ++j) {
      const double share = system.prior_shares()(j);
      const auto sign = signs.col(j).array();
      value.col(prior.group[j]).array() +=
          system.data_shares()(j) - share * (sign * solved.col(j).array() - 1);
      control.col(prior.group[j]).array() += share * (sign * image.col(j).array() - diagonal(j));
      control.col(groups).array() += sign * image.col(j).array() - diagonal(j);
    }
  }
  const Estimate determinant = controlled_mean(values.col(groups), controls.col(groups));
  const double log_shares = system.prior_shares().array().log().sum();
  Traces out{{(log_shares - determinant.value) / 2, determinant.error / 2, count}, Vector(groups)};
  for (Index g = 0; g < groups; ++g) {
    out.freedom(g) = std::max(controlled_mean(values.col(g), controls.col(g)).value, 0.0);
  }
  return out;
}

}  // namespace epreg
