#include "posterior/fixed_predictions.h"

#include "posterior/boundary.h"
#include "posterior/shapes.h"
#include "posterior/tabulator.h"

namespace epreg {
namespace {

// A prediction that needs a table. An urgent one is worth more work.
struct TableRequest {
  Index row;
  Normal law;  // EP's own
  bool urgent;
};

// A mean response is as sensitive as a quantile if it is urgent or the likelihood has long tails.
// Beside a coefficient that has a table, the lowest order understates a quantile's shift.
double strength_limit(const SavedComponent& component, const CorrectionSettings& settings,
                      Need need, bool urgent) {
  if (need == Need::quantiles || settings.long_tailed) return component.plain ? 0.5 : 1;
  return urgent ? 1 : table_strength(need);
}

std::unique_ptr<Tabulator> tabulator_for(const SavedComponent& component,
                                         const CorrectionSettings& settings, bool urgent) {
  const double most = urgent ? budget::kNeeded : budget::kRow;
  return Tabulator::within(component.budget_share * most, component, settings);
}

void add_tables(const SavedComponent& component, const CorrectionSettings& settings,
                const Functions& all, const std::vector<TableRequest>& requests, Marginals& out) {
  constexpr double kLeastCost = 2e6;
  const double share = component.budget_share;
  out.tables.resize(all.size());
  const bool urgent = std::any_of(requests.begin(), requests.end(),
                                  [](const TableRequest& one) { return one.urgent; });
  const auto tabulator = tabulator_for(component, settings, urgent);
  if (!tabulator) return;

  Positions wanted;
  for (const TableRequest& one : requests) wanted.push_back(one.row);
  const Functions rows = all.some(wanted);
  // Rows that are alike but for their offsets have one shape.
  const Positions first = first_alike(rows);
  const Positions distinct = positions_where(rows.size(), [&](Index i) { return first[i] == i; });
  Vector allowed(size_of(distinct));
  for (Index k = 0; k < allowed.size(); ++k) {
    allowed(k) = share * (requests[distinct[k]].urgent ? budget::kUrgentRow : budget::kRow);
  }
  const auto choose = [&](const Vector& counted) {
    const Vector cost = counted.cwiseMax(kLeastCost);
    const Positions chosen =
        positions_where(cost.size(), [&](Index k) { return cost(k) <= allowed(k); });
    out.over_budget = entries_at(cost, chosen).sum() > share * budget::kAllRows;
    return out.over_budget ? Positions() : chosen;
  };
  const auto found = tabulator->tabulate(rows.some(distinct), allowed, TableUse::on_demand, choose);

  std::vector<const Matrix*> standard(requests.size());
  for (const Tabulated& one : found) standard[distinct[one.function]] = &one.law.bins;
  for (Index i = 0; i < rows.size(); ++i) {
    const TableRequest& one = requests[i];
    if (const Matrix* table = standard[first[i]]) {
      out.tables[one.row] = scaled_table(*table, one.law.mean, std::sqrt(one.law.var));
    }
  }
}

}  // namespace

Marginals site_marginals(const TrainingRows& rows) {
  return {ConstVectorMap(rows.sites.mean, rows.count()),
          ConstVectorMap(rows.sites.var, rows.count())};
}

Marginals normal_marginals(const SavedComponent& component, const NormalLaw& law,
                           const FixedPredictors& predictors, Need need) {
  // Probes give a training row a better variance in the fit than as a new row. Predictions take the
  // second, so that the same row always has the same one.
  const bool known = law.shapes_rows() || need == Need::mean;
  if (predictors.as_fitted && known && component.rows.kept() && &law == &component.as_run()) {
    return site_marginals(component.rows);
  }
  Marginals out{law.means(predictors.rows) + predictors.offset,
                Vector::Zero(predictors.rows.size())};
  if (need != Need::mean) out.var = law.variances(predictors.rows);
  return out;
}

Marginals fixed_marginals(const SavedComponent& component, const CorrectionSettings& settings,
                          const FixedPredictors& predictors, Need need) {
  Marginals out = normal_marginals(component, *component.law, predictors, need);
  if (need < Need::mean_response || component.source.empty()) return out;
  const double least_var = need == Need::quantiles ? 0 : settings.slight_var;
  const Positions wide = positions_where(
      out.var.size(), [&](Index i) { return out.var(i) > least_var && out.mean(i) > -kInfinity; });
  if (wide.empty()) return out;

  const Marginals plain = component.plain
                              ? normal_marginals(component, *component.plain, predictors, need)
                              : Marginals();
  const Marginals& as_run = component.plain ? plain : out;
  const Shapes shapes =
      shapes_of(component, predictors.rows.some(wide), entries_at(as_run.var, wide));
  // A law that tables have moved has the stretch in its covariance.
  const bool stretches = !component.plain && shapes.stretch.size() > 0;
  out.shapes = {Vector::Zero(out.var.size()), Vector::Zero(out.var.size())};
  std::vector<TableRequest> requests;
  for (Index k = 0; k < size_of(wide); ++k) {
    const Index i = wide[k];
    out.shapes.skewness(i) = shapes.skewness(k);
    if (stretches) out.shapes.stretch(i) = shapes.stretch(k);
    const Normal law{as_run.mean(i), as_run.var(i)};
    const bool urgent = law.var > settings.ruinous_var || is_at_boundary(component, law);
    const bool strong = shapes.strength(k) > strength_limit(component, settings, need, urgent);
    if (strong && component.rows.kept() && (urgent || component.is_heavy())) {
      requests.push_back({i, law, urgent});
    }
  }
  if (!requests.empty()) add_tables(component, settings, predictors.rows, requests, out);
  return out;
}

Positions rows_for_tables(const SavedComponent& component, const CorrectionSettings& settings) {
  const bool urgent = settings.ruinous_var < kInfinity || !component.boundary.empty();
  if (component.source.empty() || !(urgent || component.is_heavy())) return {};
  const auto tabulator = tabulator_for(component, settings, urgent);
  const double least = strength_limit(component, settings, Need::quantiles, urgent);
  return tabulator && largest_shape(component).strength(0) > least ? tabulator->rows()
                                                                   : Positions();
}

}  // namespace epreg
