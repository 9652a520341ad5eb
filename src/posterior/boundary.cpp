#include "posterior/boundary.h"

#include "likelihood/special.h"

namespace epreg {
namespace {

double chance_outside(Normal law, std::pair<double, double> domain) {
  const auto beyond = [&](double distance) {
    const double score = distance / std::sqrt(law.var);
    return std::isnan(score) ? 0 : normal_cdf(score);
  };
  return beyond(domain.first - law.mean) + beyond(law.mean - domain.second);
}

}  // namespace

Positions boundary_rows(const SavedComponent& component, const CorrectionSettings& settings) {
  const TrainingRows& training = component.rows;
  // Under random effects, no row's linear predictor is a function of the coefficients alone.
  if (!settings.domain || training.effects) return {};
  const double* weights = component.likelihood().observations().weights;
  Vector chance(training.count());
  for (Index i = 0; i < chance.size(); ++i) {
    chance(i) = chance_outside({training.sites.mean[i], training.sites.var[i]}, *settings.domain);
  }
  const Positions rows = positions_where(chance.size(), [&](Index i) {
    return chance(i) > 1e-9 && (weights == nullptr || weights[i] > 0);
  });
  if (entries_at(chance, rows).sum() <= settings.least_outside) return {};

  const Positions first = first_alike(training.seen(rows));
  Vector summed = Vector::Zero(size_of(rows));
  std::vector<bool> repeated(rows.size());
  for (Index i = 0; i < summed.size(); ++i) {
    summed(first[i]) += chance(rows[i]);
    if (first[i] != i) repeated[first[i]] = true;
  }
  Positions sets = positions_where(
      summed.size(), [&](Index i) { return repeated[i] && summed(i) > settings.least_outside; });
  std::stable_sort(sets.begin(), sets.end(),
                   [&](Index a, Index b) { return summed(a) > summed(b); });
  for (Index& set : sets) set = rows[set];
  return sets;
}

bool is_at_boundary(const SavedComponent& component, Normal law) {
  const SiteTable& sites = component.rows.sites;
  return std::any_of(component.boundary.begin(), component.boundary.end(), [&](Index row) {
    const double apart = law.mean - sites.mean[row];
    return apart * apart < 1e-8 * sites.var[row] && std::abs(law.var / sites.var[row] - 1) < 1e-4;
  });
}

}  // namespace epreg
