#include "iterative/traces.h"

#include "iterative/signs.h"
#include "linalg/cholesky.h"

namespace epreg {
namespace {

constexpr Index kMostProbes = 8 * kProbeStep;

// Less its regression on `controls`, whose mean is zero. Controls that are all rounding do nothing.
Estimate controlled_mean(const Vector& values, const Vector& controls) {
  const Vector apart = controls.array() - controls.mean();
  const double slope =
      apart.dot((values.array() - values.mean()).matrix()) / (apart.squaredNorm() + 1e-16);
  return mean_of(values - slope * controls);
}

// A probe over two groups has noise from their covariance. That is linear in a small scale, whose
// effect on the evidence is only quadratic. So each of a few scales has probes of its own.
std::vector<Columns> probed_together(const Prior& prior) {
  constexpr Index kMostSets = 4;
  std::vector<Columns> sets(kMostSets);
  for (Index j = 0; j < prior.mean.size(); ++j) {
    sets[std::max(prior.group[j] - 1, 0) % kMostSets].push_back(j);
  }
  sets.erase(std::remove(sets.begin(), sets.end(), Columns()), sets.end());
  return sets;
}

// A row for each probe. A column for each group's freedom, and a last one for the log determinant.
class TraceSums {
 public:
  TraceSums(Team& team, const ColumnSystem& system, const Prior& prior)
      : team_(team),
        system_(system),
        prior_(prior),
        values_(Matrix::Zero(kMostProbes, prior.scales.size() + 1)),
        controls_(values_),
        signs_(kProbeStep, system.size()),
        solved_(kProbeStep, system.size()),
        image_(kProbeStep, system.size()) {
    fill_signs(Signs::trace, kMostProbes, 0, signs_);
    system.apply(team, signs_, solved_, image_);
    largest_ = low_rank_root(team, signs_, image_);
    diagonal_ = 1 - largest_.colwise().squaredNorm().array();
  }

  Index count() const { return count_; }

  void add_step() {
    for (const Columns& positions : probed_together(prior_)) add(positions);
    count_ += kProbeStep;
  }

  // Of the sum of some columns.
  Estimate mean(Index first, Index width = 1) const {
    return controlled_mean(values_.block(0, first, count_, width).rowwise().sum(),
                           controls_.block(0, first, count_, width).rowwise().sum());
  }

 private:
  // One step of probes, which are zero but at these positions. A coefficient has the freedom
  // 1 - a (S^-1)_jj, for a its prior's share.
  void add(const Columns& positions) {
    auto value = values_.middleRows(count_, kProbeStep);
    auto control = controls_.middleRows(count_, kProbeStep);
    const Index last = value.cols() - 1;
    fill_signs(Signs::trace, count_, 0, image_);
    signs_.setZero();
    for (const Index j : positions) signs_.col(j) = image_.col(j);
    system_.apply(team_, signs_, solved_, image_);
    add_product(team_, image_, view(product(team_, view(signs_), view(largest_).t())),
                view(largest_), -1);
    solved_.setZero();
    value.col(last) += log_forms(team_, system_, signs_, solved_);
    for (const Index j : positions) {
      const double share = system_.prior_shares()(j);
      const auto sign = signs_.col(j).array();
      const auto excess = sign * image_.col(j).array() - diagonal_(j);
      value.col(prior_.group[j]).array() +=
          system_.data_shares()(j) - share * (sign * solved_.col(j).array() - 1);
      control.col(prior_.group[j]).array() += share * excess;
      control.col(last).array() += excess;
    }
  }

  Team& team_;
  const ColumnSystem& system_;
  const Prior& prior_;
  Index count_ = 0;
  Matrix values_;
  Matrix controls_;
  Slab signs_;
  Slab solved_;
  Slab image_;
  Matrix largest_;   // the root of the part of S that the controls leave out
  Vector diagonal_;  // of the rest
};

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

Traces estimate_traces(Team& team, const ColumnSystem& system, const Prior& prior, Index count) {
  constexpr double kError = 0.002;
  constexpr Index kLeast = 2 * kProbeStep;
  const Index most =
      std::max(affordable_probes(4e8, system.products().work(), kMostProbes), kLeast);
  const Index groups = prior.scales.size();
  TraceSums sums(team, system, prior);
  const auto needs_more = [&] {
    if (count > 0 || sums.count() < kLeast) return sums.count() < std::max(count, kLeast);
    const Estimate total = sums.mean(0, groups);
    return sums.count() < most && total.error > kError * total.value;
  };
  while (needs_more()) sums.add_step();
  const Estimate determinant = sums.mean(groups);
  const double log_shares = system.prior_shares().array().log().sum();
  Traces out{{(log_shares - determinant.value) / 2, determinant.error / 2, sums.count()},
             Vector(groups),
             sums.mean(0, groups)};
  for (Index g = 0; g < groups; ++g) out.freedom(g) = std::max(sums.mean(g).value, 0.0);
  return out;
}

}  // namespace epreg
