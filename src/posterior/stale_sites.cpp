// With f a row's likelihood over its site, EP's log evidence changes by
//   log E(new sites / old sites) + sum of log E'(new f) - sum of log E(old f),
// where E is the mean under the old sites and E' under the new. Sites are one at the old means.
#include "posterior/stale_sites.h"

#include "grouped/levels.h"
#include "posterior/left_out_marginals.h"

namespace epreg {
namespace {

constexpr Index kLeastGroups = 3;
constexpr Index kMostGroups = 30;
constexpr int kMostSweeps = 20;
constexpr double kDamping = 0.8;
// In the log predictive density.
constexpr double kNegligible = 0.03;

enum Column : std::uint8_t { kPrecision, kShift, kMean, kVar, kWeight, kColumns };

struct Correction {
  double value = 0;
  double error = kInfinity;
};

class Sweeper {
 public:
  Sweeper(const SavedComponent& component, const Grouping& grouping)
      : component_(component),
        grouping_(grouping),
        old_(component.rows.sites),
        count_(component.rows.count()),
        marginals_(component),
        table_(count_, kColumns),
        sites_{table_.col(kPrecision).data(), table_.col(kShift).data(), table_.col(kMean).data(),
               table_.col(kVar).data()},
        likelihood_(reweighted(component.likelihood(), table_.col(kWeight).data())),
        old_terms_(count_),
        old_factors_(Vector::Zero(grouping.count + 1)) {
    start_without(0);
    update(old_terms_);
    if (has_level_factors(component, grouping)) {
      old_factors_ = level_factors(component, grouping, true);
    }
  }

  // The `group` is from one.
  Correction correct(int group) {
    start_without(group);
    const double old_sum = (table_.col(kWeight).array() > 0).select(old_terms_, 0).sum();
    Vector terms(count_);
    Correction found;
    double stale = 0;
    for (int sweep = 1;; ++sweep) {
      const double log_ratio = renew_marginals();
      if (!std::isfinite(log_ratio)) return {};
      if (sweep == 1) stale = log_ratio;
      const Matrix before = table_;
      const double mismatch = update(terms);
      const double value = log_ratio - stale + terms.sum() - old_sum;
      if (!std::isfinite(value + mismatch)) return {};
      found = {value, 2 * std::abs(value - found.value) + mismatch};
      if (found.error < kNegligible || sweep == kMostSweeps) {
        table_ = before;
        break;
      }
    }
    found.value += new_factors() - (old_factors_.sum() - old_factors_(group));
    return found;
  }

 private:
  static Likelihood reweighted(const Likelihood& likelihood, const double* weights) {
    Observations data = likelihood.observations();
    data.weights = weights;
    return likelihood.of(data);
  }

  // The group's rows have no site and no weight.
  void start_without(int group) {
    const double* weights = component_.likelihood().observations().weights;
    for (Index i = 0; i < count_; ++i) {
      const double kept = grouping_.of[i] == group || grouping_.of[i] == 0 ? 0 : 1;
      table_.row(i) << kept * old_.precision[i], kept * old_.shift[i], old_.mean[i], old_.var[i],
          kept * (weights != nullptr ? weights[i] : 1);
    }
  }

  // Returns the first term of the change.
  double renew_marginals() {
    CentredSites removed{Vector::Zero(count_), Vector::Zero(count_)};
    for (Index i = 0; i < count_; ++i) {
      if (grouping_.of[i] == 0) continue;
      removed.precision(i) = old_.precision[i] - sites_.precision[i];
      removed.slope(i) = old_.shift[i] - sites_.shift[i] - removed.precision(i) * old_.mean[i];
    }
    const MarginalChanges changes = marginals_.without(removed);
    table_.col(kMean) = ConstVectorMap(old_.mean, count_) + changes.mean;
    table_.col(kVar) = (ConstVectorMap(old_.var, count_) + changes.var).cwiseMax(0);
    return changes.log_inverse;
  }

  // Writes each row's log E'(f), and then moves its site. Returns the sum of the squared gaps.
  double update(Vector& terms) {
    const Rows rows{likelihood_, sites_, nullptr};
    double mismatch = 0;
    terms.setZero();
    for (Index i = 0; i < count_; ++i) {
      if (table_(i, kWeight) == 0) continue;
      const Marginal marginal = Marginal::of(sites_, i, sites_.mean[i], sites_.var[i]);
      const Proposal next(rows, i, marginal);
      const double moved = marginal.mean - old_.mean[i];
      terms(i) =
          next.tilted.log_z +
          0.5 * (next.cavity.var * marginal.slope * marginal.slope - std::log(marginal.share)) -
          moved * (marginal.slope + 0.5 * sites_.precision[i] * moved);
      mismatch += next.gap * next.gap;
      next.apply(sites_, i, kDamping);
    }
    return mismatch;
  }

  double new_factors() const {
    if (!has_level_factors(component_, grouping_)) return 0;
    const Effects& effects = *marginals_.effects();
    double total = 0;
    for (Index level = 0; level < effects.layout().eliminated_levels; ++level) {
      if (level % 256 == 0) component_.team.poll();
      total += level_log_factor(effects, {likelihood_, sites_, nullptr}, level);
    }
    return total;
  }

  const SavedComponent& component_;
  const Grouping& grouping_;
  const SiteTable& old_;
  Index count_;
  LeftOutMarginals marginals_;
  Matrix table_;  // holds what `sites_` and `likelihood_` borrow
  SiteTable sites_;
  Likelihood likelihood_;
  Vector old_terms_;
  Vector old_factors_;
};

}  // namespace

// The correction is of third order in how far the posterior moves, and the influence of second.
StaleCorrections correct_stale_sites(const SavedComponent& component, const Grouping& grouping,
                                     const Vector& influence) {
  StaleCorrections out{Vector::Zero(grouping.count), Vector::Zero(grouping.count)};
  Positions sizes(grouping.count + 1);
  for (Index i = 0; i < component.rows.count(); ++i) ++sizes[grouping.of[i]];
  Positions order;
  for (Index g = 0; g < grouping.count; ++g) {
    if (sizes[g + 1] > 1 && std::abs(influence(g)) > 1e-6) order.push_back(g);
  }
  if (order.empty() || component.likelihood().conjugate()) return out;

  const Vector cubed = influence.array().abs().pow(1.5);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return cubed(a) > cubed(b); });
  Sweeper sweeper(component, grouping);
  double ratio = 0;
  for (Index k = 0; k < size_of(order); ++k) {
    const Index g = order[k];
    out.error(g) = ratio * cubed(g);
    if (k < kLeastGroups || (k < kMostGroups && out.error(g) > kNegligible)) {
      const Correction found = sweeper.correct(static_cast<int>(g + 1));
      out.value(g) = found.value;
      out.error(g) = found.error;
      ratio = std::max(ratio, std::abs(found.value) / cubed(g));
    }
  }
  return out;
}

}  // namespace epreg
