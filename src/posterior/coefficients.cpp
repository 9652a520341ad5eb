#include "posterior/coefficients.h"

#include "posterior/boundary.h"
#include "posterior/joint_moments.h"
#include "posterior/shapes.h"
#include "posterior/tabulator.h"

namespace epreg {
namespace {

// Random effects make each table dear, and leave a mild skewness little to change in the rest. So
// there, components below the first strength share their tables, and only above the second are the
// mildly skewed coefficients worth tables too.
constexpr double kSharedBelow = 2;
constexpr double kAllAbove = 3;

// The `function` of a coefficient is its position, or Centring::origin(), and that of a row at the
// boundary is its own.
struct FoundTables {
  std::vector<Tabulated> coefficients;
  std::vector<Tabulated> boundary;

  bool has(Index position) const {
    return std::any_of(coefficients.begin(), coefficients.end(),
                       [&](const Tabulated& one) { return one.function == position; });
  }
};

// Of the intercept in centred coordinates; or, if that is more, of the most stretched direction of
// all, which the intercept at the origin may lie near.
double centre_strength(const SavedComponent& component) {
  constexpr double kStrongStretch = 0.06;
  const Functions intercept(component.centring, {component.centring.intercept});
  const double own =
      shapes_of(component, intercept, component.law->variances(intercept)).strength(0);
  const std::optional<Cubic>& cubic = component.source.cubic;
  return cubic ? std::max(own, cubic->largest_stretch(kStrongStretch) / kStrongStretch) : own;
}

// The first of some functions, for as long as their summed cost is `allowed`.
Positions first_affordable(Positions functions, const Vector& cost, double allowed) {
  double sum = 0;
  const auto too_dear = [&](Index k) { return (sum += cost(k)) > allowed; };
  functions.erase(std::find_if(functions.begin(), functions.end(), too_dear), functions.end());
  return functions;
}

// The strongest of the `count` centred coefficients that are `allowed`. Once one is needed, the
// rest are taken too if they cost at most `optional`, which makes the whole covariance right.
Positions choose_coefficients(const Vector& cost, const Vector& strength, Index count,
                              double allowed, double optional) {
  Positions needed = positions_where(count, [&](Index j) { return strength(j) > 1; });
  std::stable_sort(needed.begin(), needed.end(),
                   [&](Index a, Index b) { return strength(a) > strength(b); });
  Positions chosen = first_affordable(needed, cost, allowed);
  const Positions rest = positions_where(count, [&](Index j) { return !(strength(j) > 1); });
  const bool all = !needed.empty() && entries_at(cost, rest).sum() <= optional;
  if (all) chosen.insert(chosen.end(), rest.begin(), rest.end());
  if (cost.size() > count && (all || (strength(count) > 1 && cost(count) <= allowed))) {
    chosen.push_back(count);
  }
  return chosen;
}

std::optional<FoundTables> find_tables(const SavedComponent& component,
                                       const CorrectionSettings& settings) {
  const Centring& centring = component.centring;
  Vector strength = component.shapes.strengths();
  if (centring.shifted) {
    strength.conservativeResize(centring.count() + 1);
    strength(centring.origin()) = strength(centring.intercept);
    strength(centring.intercept) = centre_strength(component);
  }
  const Positions boundary = boundary_rows(component, settings);
  if (!(largest_size(strength) > 1) && boundary.empty()) return {};
  const double most = component.budget_share * budget::kNeeded;
  const auto tabulator = Tabulator::within(most, component, settings);
  if (!tabulator) return {};

  const bool worth_all = !component.rows.effects || largest_size(strength) > kAllAbove;
  const double optional = worth_all ? component.budget_share * budget::kOptional : 0;
  FoundTables found;
  found.coefficients = tabulator->tabulate(
      {centring, positions_in({0, strength.size()})}, Vector::Constant(strength.size(), most),
      TableUse::kept, [&](const Vector& cost) {
        return choose_coefficients(cost, strength, centring.count(), most - tabulator->cost(),
                                   optional);
      });
  if (boundary.empty()) return found;
  found.boundary =
      tabulator->tabulate(component.rows.seen(boundary), Vector::Constant(size_of(boundary), most),
                          TableUse::kept, [&](const Vector& cost) {
                            return first_affordable(positions_in({0, cost.size()}), cost, most);
                          });
  for (Tabulated& one : found.boundary) one.function = boundary[one.function];
  return found;
}

std::optional<MovedLaw> moved_law(const SavedComponent& component, const ConstMatrixMap& root,
                                  const FoundTables& found) {
  Team& team = component.team;
  Positions centred;
  Positions boundary;
  std::vector<const Conditioned*> laws;
  for (const Tabulated& one : found.coefficients) {
    if (one.function == component.centring.origin()) continue;
    centred.push_back(one.function);
    laws.push_back(&one.law);
  }
  for (const Tabulated& one : found.boundary) {
    boundary.push_back(one.function);
    laws.push_back(&one.law);
  }
  if (laws.empty()) return {};
  Matrix directions(root.rows(), size_of(laws));
  directions.leftCols(size_of(centred)) =
      Functions(component.centring, centred).whitened(team, root);
  directions.rightCols(size_of(boundary)) = component.rows.seen(boundary).whitened(team, root);
  const auto joint = joint_moments(team, unit_columns(std::move(directions)), laws);
  if (!joint) return {};
  MovedLaw moved{component.law->moments().mean + root.transpose() * joint->mean,
                 {},
                 0,
                 product(team, view(joint->root, Shape::lower), view(root)),
                 boundary};
  moved.var = moved.root.colwise().squaredNorm();
  if (component.centring.shifted) {
    const Functions origin(component.centring, {component.centring.origin()});
    moved.origin_var = origin.whitened(team, moved.root).squaredNorm();
  }
  return moved;
}

CoefficientCorrection correction_from(const SavedComponent& component, const FoundTables& found) {
  const Centring& centring = component.centring;
  const ConstMatrixMap root = component.law->root().value();
  Tables tables(centring.count() + 1);
  for (const Tabulated& one : found.coefficients) {
    const Functions own(centring, {one.function});
    tables[one.function] = scaled_table(one.law.bins, component.law->means(own)(0),
                                        own.whitened(component.team, root).norm());
  }
  if (centring.shifted) tables[centring.intercept] = tables[centring.origin()];
  tables.pop_back();
  return {std::move(tables), moved_law(component, root, found)};
}

// `shared` has the last tables that may serve another component.
CoefficientCorrection tabulated(const SavedComponent& component, const CorrectionSettings& settings,
                                const Positions& strong, FoundTables& shared) {
  const bool mild = component.rows.effects && !strong.empty() &&
                    largest_size(component.shapes.strengths()) < kSharedBelow;
  const auto is_shared = [&](Index j) { return shared.has(component.centring.reported(j)); };
  if (mild && std::all_of(strong.begin(), strong.end(), is_shared)) {
    return correction_from(component, shared);
  }
  const std::optional<FoundTables> found = find_tables(component, settings);
  if (mild) shared = found.value_or(FoundTables());
  return found ? correction_from(component, *found) : CoefficientCorrection();
}

}  // namespace

Positions correct_coefficients(const SavedPosterior& posterior, const CorrectionSettings& settings,
                               const CorrectionSink& keep) {
  const Vector& weight = posterior.weight;
  Positions order = positions_in({0, weight.size()});
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return weight(a) > weight(b); });
  Vector lacking = Vector::Zero(posterior.centring.count());
  FoundTables shared;
  for (const Index k : order) {
    const auto component = posterior.open(k);
    // A fit from shards has found its shapes already, and can have no tables.
    ShapeSource source = find_shape_source(*component, settings.narrow_var);
    const bool has_source = !source.empty();
    const bool changes = has_source || !component->law->shapes_rows();
    if (changes) {
      component->source = std::move(source);
      component->shapes = has_source ? coefficient_shapes(*component)
                                     : sourceless_shapes(*component, settings.narrow_var);
    }
    const Shapes& shapes = component->shapes;
    const Positions strong =
        positions_where(shapes.skewness.size(), [&](Index j) { return shapes.strength(j) > 1; });
    CoefficientCorrection found;
    if (has_source && component->is_heavy()) {
      found = tabulated(*component, settings, strong, shared);
    }
    if (changes && shapes.skewness.size() > 0) keep(k, *component, found);
    for (const Index j : strong) {
      if (found.tables.empty() || found.tables[j].size() == 0) lacking(j) += weight(k);
    }
  }
  return positions_where(lacking.size(), [&](Index j) { return lacking(j) > 0.25; });
}

}  // namespace epreg
