#include "posterior/shapes.h"

#include "linalg/symmetric_eigen.h"
#include "posterior/skewness.h"

namespace epreg {
namespace {

constexpr double kRowsInSample = 2000;

struct WeightedSample {
  Positions chosen;
  Vector weights;  // which make up for the others
};

// At most about `most` entries, each taken with a chance that goes with its size.
WeightedSample thin(const Vector& size, double most) {
  const double total = size.sum();
  if (static_cast<double>(size.size()) <= most || !(total > 0)) {
    const Positions chosen = positions_where(size.size(), [&](Index i) { return size(i) > 0; });
    return {chosen, Vector::Ones(size_of(chosen))};
  }
  const Vector chance = (size * (most / total)).cwiseMin(1);
  double sum = 0.5;
  const Positions chosen = positions_where(size.size(), [&](Index i) {
    const double before = std::exchange(sum, sum + chance(i));
    return chance(i) == 1 || std::floor(sum) > std::floor(before);
  });
  return {chosen, entries_at(chance, chosen).cwiseInverse()};
}

// Predictions can be far more than coefficients, so they take fewer of the rows.
SkewedRows fewer_rows(const SkewedRows& skewed, const SiteTable& sites) {
  Vector size = skewed.third.cwiseAbs();
  for (Index i = 0; i < size.size(); ++i) size(i) *= std::pow(sites.var[skewed.rows[i]], 1.5);
  const WeightedSample sample = thin(size, kRowsInSample);
  SkewedRows out{sample.chosen,
                 entries_at(skewed.third, sample.chosen).cwiseProduct(sample.weights)};
  for (Index& row : out.rows) row = skewed.rows[row];
  return out;
}

// Of very many coefficients, only those that the data move far from their prior can be skewed. They
// are taken in that order, for as long as any is.
Vector skewness_of_many(const SavedComponent& component, const Functions& all, const Vector& var) {
  Vector left = component.law->moments().var.cwiseQuotient(component.prior.sds().cwiseAbs2());
  if (component.centring.intercept >= 0) left(component.centring.intercept) = 0;
  Positions waiting = positions_where(left.size(), [&](Index j) { return left(j) < 0.8; });
  std::stable_sort(waiting.begin(), waiting.end(),
                   [&](Index a, Index b) { return left(a) < left(b); });
  Vector skewness = Vector::Zero(left.size());
  for (Index first = 0, size = 16; first < size_of(waiting);) {
    const Index last = std::min(first + size, size_of(waiting));
    const Positions batch(waiting.begin() + first, waiting.begin() + last);
    const Vector found = shapes_of(component, all.some(batch), entries_at(var, batch)).skewness;
    for (Index k = 0; k < found.size(); ++k) skewness(batch[k]) = found(k);
    if (largest_size(found) < 0.05) break;
    first = last;
    size = std::min<Index>(2 * size, 1024);
  }
  return skewness;
}

bool has_wide_row(const TrainingRows& rows, double narrow_var) {
  return rows.kept() && (ConstVectorMap(rows.sites.var, rows.count()).array() > narrow_var).any();
}

}  // namespace

Vector third_derivatives(Team& team, const Likelihood& likelihood, const SiteTable& sites,
                         const Positions& rows) {
  Vector out(size_of(rows));
  for (Index i = 0; i < out.size(); ++i) {
    if (i % 4096 == 4095) team.poll();
    const Index row = rows[i];
    out(i) = third_derivative(likelihood, sites, row, {sites.mean[row], sites.var[row]});
  }
  return out;
}

ShapeSource find_shape_source(const SavedComponent& component, double narrow_var) {
  const TrainingRows& rows = component.rows;
  if (!has_wide_row(rows, narrow_var) || !component.law->shapes_rows()) return {};
  const ConstVectorMap var(rows.sites.var, rows.count());
  const ConstVectorMap precision(rows.sites.precision, rows.count());
  const auto count = static_cast<double>(component.centring.count());
  // A row's third derivative costs about 2,000 operations, and its part of a cubic the rest.
  const double most = std::max({kRowsInSample, static_cast<double>(rows.count()) / 50,
                                2e7 / (count * count * count / 6 + 2000)});
  const WeightedSample sample =
      thin(precision.array().abs() * var.array() * var.array().sqrt(), most);
  Team& team = component.team;
  const Vector third = third_derivatives(team, component.likelihood(), rows.sites, sample.chosen);
  const auto root = count <= kMostInCubic ? component.law->root() : std::nullopt;
  if (!root) return {{}, SkewedRows{sample.chosen, third.cwiseProduct(sample.weights)}};
  Cubic cubic = Cubic::from(
      team, cubic_sums(team, rows.seen(sample.chosen), *root, third, sample.weights), *root);
  // A stretch would need the random effects' part of the tensor too.
  if (rows.effects) cubic.stretch.setZero();
  return {std::move(cubic), {}};
}

Shapes shapes_of(const SavedComponent& component, const Functions& functions, const Vector& var) {
  const auto& [cubic, all] = component.source;
  if (cubic) return cubic->of(component.team, functions);
  const SkewedRows skewed =
      functions.rows() == nullptr ? all.value() : fewer_rows(all.value(), component.rows.sites);
  Vector skewness(functions.size());
  for_parts(component.team, functions, 1024, [&](Range at, const Functions& part) {
    const Vector sd = var.segment(at.begin, at.size()).cwiseSqrt();
    skewness.segment(at.begin, at.size()) =
        component.as_run().skewness(part, sd, component.rows, skewed);
  });
  return {skewness, {}};
}

// For a direction u, |T(u, u, u)|^2 <= |T(u)|^2 and |sum g (y'u)^3| <= sum |g| |y| (y'u)^2. Both
// are quadratic forms in u: see cubic.h.
Shapes largest_shape(const SavedComponent& component) {
  Team& team = component.team;
  const auto largest = [](const Matrix& form) -> Vector {
    return symmetric_eigen(form).values.tail(1).cwiseMax(0);
  };
  if (const auto& cubic = component.source.cubic) {
    const Matrix squares = product(team, view(cubic->tensor).t(), view(cubic->tensor));
    return {largest(squares).cwiseSqrt(), largest(cubic->stretch)};
  }
  const SkewedRows skewed = fewer_rows(component.source.skewed.value(), component.rows.sites);
  Matrix y = component.rows.seen(skewed.rows).whitened(team, component.as_run().root().value());
  for (Index i = 0; i < y.cols(); ++i) {
    y.col(i) *= std::sqrt(std::abs(skewed.third(i)) * y.col(i).norm());
  }
  return {largest(product(team, view(y), view(y).t())), {}};
}

Shapes coefficient_shapes(const SavedComponent& component) {
  const Index count = component.centring.count();
  const Functions all = Functions::all_reported(component.centring);
  const Vector var = component.law->variances(all);
  const auto rows = static_cast<double>(component.rows.count());
  const bool many =
      count >= component.rows.count() && static_cast<double>(count) * rows * rows >= 2e7;
  if (component.source.cubic || !many) return shapes_of(component, all, var);
  return {skewness_of_many(component, all, var), {}};
}

Shapes sourceless_shapes(const SavedComponent& component, double narrow_var) {
  const TrainingRows& rows = component.rows;
  if (!has_wide_row(rows, narrow_var)) return {};
  SkewedRows skewed{positions_in({0, rows.count()}), {}};
  skewed.third = third_derivatives(component.team, component.likelihood(), rows.sites, skewed.rows);
  const Functions all = Functions::all_reported(component.centring);
  return {component.law->skewness(all, component.law->variances(all).cwiseSqrt(), rows, skewed),
          {}};
}

}  // namespace epreg
