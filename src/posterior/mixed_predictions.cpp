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

void put_part(const Vector& part, Range at, Index count, Vector& all) {
  if (part.size() == 0) return;
  if (all.size() == 0) all = Vector::Zero(count);
  all.segment(at.begin, at.size()) = part;
}

// The marginals of the part of each row that moves with the fixed effects. Such rows are dense, so
// they are taken some at a time.
Marginals seen_by_fixed(const SavedComponent& component, const FixedPredictors& fixed,
                        const RandomRows& random,
                        const std::function<Marginals(const FixedPredictors&)>& marginals_of) {
  constexpr Index kMostEntries = 10'000'000;
  const RandomEffects& effects = *component.rows.effects;
  const Index columns = component.centring.count();
  const Vector offset = offsets_given(effects, Vector::Zero(columns), fixed, random);
  Marginals out;
  const auto add = [&](Range at, const Functions& part) {
    Marginals found = marginals_of(
        {effects.seen(part, random, positions_in(at)), offset.segment(at.begin, at.size()), false});
    put_part(found.mean, at, random.count, out.mean);
    put_part(found.var, at, random.count, out.var);
    put_part(found.shapes.skewness, at, random.count, out.shapes.skewness);
    if (!found.tables.empty()) {
      out.tables.resize(random.count);
      std::move(found.tables.begin(), found.tables.end(), out.tables.begin() + at.begin);
    }
    out.over_budget |= found.over_budget;
  };
  for_parts(component.team, fixed.rows, kMostEntries / (columns + 1), add);
  return out;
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
  Marginals out;
  if (fixed.as_fitted && !component.plain && law.moments().mean == effects.saved().at) {
    out = site_marginals(component.rows);
  } else if (need == Need::mean) {
    return {law.means(fixed.rows) + offsets_given(effects, law.moments().mean, fixed, random),
            Vector::Zero(random.count)};
  } else {
    out = seen_by_fixed(component, fixed, random, [&](const FixedPredictors& seen) {
      return normal_marginals(component, law, seen, need);
    });
    out.var += effects.given_fixed().variances_of(random.terms, random.count) +
               effects.new_level_variances(random);
  }
  if (need < Need::mean_response) return out;
  out.unshaped = Vector::Zero(random.count);
  if (!settings.wanted || !(out.var.array() > settings.narrow_var).any()) return out;
  const Marginals shaped =
      seen_by_fixed(component, fixed, random, [&](const FixedPredictors& seen) {
        return fixed_marginals(component, settings, seen, need);
      });
  add_shapes(component, shaped, random, need, out);
  return out;
}

}  // namespace epreg
