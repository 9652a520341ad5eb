#include "posterior/mixed_predictions.h"

#include "grouped/levels.h"
#include "posterior/blur.h"

namespace epreg {
namespace {

// More tables than this, over all components, give way to shapes.
constexpr double kMostLevelTables = 2e5;

// The offsets, plus the mean of the random part where the centred fixed effects are `beta`.
Vector offsets_given(const RandomEffects& effects, const Vector& beta, const FixedPredictors& fixed,
                     const RandomRows& random) {
  Vector out = fixed.offset;
  add_effects(random, positions_in({0, random.count}), effects.mean_given(beta), out);
  return out;
}

// The part of each row that moves with the fixed effects.
FixedPredictors seen_by_fixed(const RandomEffects& effects, const FixedPredictors& fixed,
                              const RandomRows& random) {
  return {effects.seen(fixed.rows, random, positions_in({0, random.count})),
          offsets_given(effects, Vector::Zero(effects.saved().at.size()), fixed, random), false};
}

// The law of each row's level of the largest grouping factor: see grouped/levels.h.
class RowLevels {
 public:
  RowLevels(const SavedComponent& component, const RandomRows& random, double tabled_skewness)
      : level_(random.count) {
    const Effects& effects = component.rows.effects->given_fixed();
    for (const Term& term : random.terms) {
      for (Index i = 0; i < random.count && term.eliminated; ++i) {
        level_[i] = std::max(level_[i], term.level[i]);
      }
    }
    Positions distinct;
    place_.assign(effects.layout().eliminated_levels + 1, -1);
    for (const int level : level_) {
      if (level == 0 || place_[level] >= 0) continue;
      place_[level] = size_of(distinct);
      distinct.push_back(level - 1);
    }
    const SiteTable& sites = component.rows.sites;
    shapes_ = level_shapes(component.team, effects, {component.likelihood(), sites, nullptr},
                           distinct, tabled_skewness);
    // The shape of a row that has no level.
    place_[0] = size_of(shapes_);
    shapes_.emplace_back();
    loadings_ = effects.loadings_of(random.terms, level_.data(), random.count, sites.precision);
  }

  const LevelShape& shape(Index row) const { return shapes_[place_[level_[row]]]; }
  double loading(Index row) const { return loadings_(row); }

 private:
  std::vector<int> level_;
  Positions place_;  // of each level among the shapes
  std::vector<LevelShape> shapes_;
  Vector loadings_;
};

// A row has two sources of shape: its `fixed` part, and its level. Their third cumulants add up,
// and a table is that of the stronger, blurred by the rest. The other factors' effects are taken as
// normal.
void add_shapes(const SavedComponent& component, const Marginals& fixed, const RandomRows& random,
                Need need, Marginals& out) {
  const RowLevels levels(component, random, table_strength(need) * Shapes::kStrongSkewness);
  const Vector new_levels = component.rows.effects->new_level_variances(random);
  out.shapes.skewness.resize(random.count);
  out.tables.resize(random.count);
  out.over_budget = fixed.over_budget;
  Positions by_level;
  for (Index i = 0; i < random.count; ++i) {
    const double var = std::max(out.var(i), 1e-300);
    const double loading = levels.loading(i);
    const double own = fixed.shapes.skewness.size() > 0 ? fixed.shapes.skewness(i) : 0;
    const double from_fixed = own * std::pow(fixed.var(i) / var, 1.5);
    const double from_level = levels.shape(i).skewness * std::pow(loading / std::sqrt(var), 3);
    out.shapes.skewness(i) = from_fixed + from_level;
    out.unshaped(i) = var - fixed.var(i) - new_levels(i) - loading * loading;
    if (!(out.shapes.strength(i) > 1 && out.mean(i) > -kInfinity)) continue;
    if (std::abs(from_level) >= std::abs(from_fixed)) {
      if (levels.shape(i).bins.size() > 0) by_level.push_back(i);
    } else if (!fixed.tables.empty() && fixed.tables[i].size() > 0) {
      out.tables[i] = blurred(fixed.tables[i], 1, {0, std::max(var - fixed.var(i), 0.0)});
    }
  }
  if (static_cast<double>(by_level.size()) > component.budget_share * kMostLevelTables) return;
  for (const Index i : by_level) {
    component.team.poll();
    const double loading = levels.loading(i);
    const double rest = std::max(out.var(i) - loading * loading, 0.0);
    out.tables[i] = blurred(levels.shape(i).bins, loading, {out.mean(i), rest});
  }
}

}  // namespace

Marginals mixed_marginals(const SavedComponent& component, const CorrectionSettings& settings,
                          const FixedPredictors& fixed, const RandomRows& random, Need need) {
  const RandomEffects& effects = *component.rows.effects;
  const NormalLaw& law = *component.law;
  std::optional<FixedPredictors> seen;
  Marginals out;
  if (fixed.as_fitted && !component.plain && law.moments().mean == effects.saved().at) {
    out = site_marginals(component.rows);
  } else if (need == Need::mean) {
    return {law.means(fixed.rows) + offsets_given(effects, law.moments().mean, fixed, random),
            Vector::Zero(random.count)};
  } else {
    out =
        normal_marginals(component, law, seen.emplace(seen_by_fixed(effects, fixed, random)), need);
    out.var += effects.given_fixed().variances_of(random.terms, random.count) +
               effects.new_level_variances(random);
  }
  if (need < Need::mean_response) return out;
  out.unshaped = Vector::Zero(random.count);
  if (!settings.wanted || !(out.var.array() > settings.narrow_var).any()) return out;
  if (!seen) seen = seen_by_fixed(effects, fixed, random);
  add_shapes(component, fixed_marginals(component, settings, *seen, need), random, need, out);
  return out;
}

}  // namespace epreg
