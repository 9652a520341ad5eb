#include "learn/level_covariance.h"

#include <tuple>

#include "learn/term_covariance.h"
#include "linalg/symmetric_eigen.h"
#include "linalg/triangular.h"

namespace epreg {
namespace {

// Calls `action` with the row, the column and the place in `theta` of each correlation, in order.
template <class Action>
void for_pairs(Index width, const Action& action) {
  Index place = width;
  for (Index j = 0; j < width; ++j) {
    for (Index i = j + 1; i < width; ++i) action(i, j, place++);
  }
}

// A centred slope adds to the sd that is reported for the intercept.
Hyperparameters with_centre(Hyperparameters own, const Vector& centre) {
  if (centre.isZero(0)) return own;
  for (Index i = 0; i < centre.size(); ++i) own[i].reported_alone = centre(i) != 0;
  return own;
}

// The logs of the diagonal of the Cholesky factor of `covariance + error`, and then the asinh of
// each entry below over its row's diagonal.
Vector factor_features(const Matrix& covariance, const Matrix& error) {
  const Index k = error.rows();
  Matrix factor = Matrix::Zero(k, k);
  Vector out(k * (k + 1) / 2);
  for (Index j = 0; j < k; ++j) {
    const auto rest = [&](Index i) {
      return covariance(i, j) + error(i, j) - factor.row(i).head(j).dot(factor.row(j).head(j));
    };
    factor(j, j) = std::sqrt(std::max(rest(j), 1e-14 * error(j, j)));
    for (Index i = j + 1; i < k; ++i) factor(i, j) = rest(i) / factor(j, j);
    out(j) = std::log(factor(j, j));
  }
  for_pairs(k,
            [&](Index i, Index j, Index p) { out(p) = std::asinh(factor(i, j) / factor(i, i)); });
  return out;
}

Matrix times_transpose(const Matrix& root) { return root.lazyProduct(root.transpose()); }

}  // namespace

LevelCovariance::LevelCovariance(Hyperparameters own, Index term, double levels, Vector centre)
    : HyperparameterBlock(with_centre(std::move(own), centre)),
      term_(term),
      levels_(levels),
      centre_(std::move(centre)) {}

// Each partial correlation takes its share of what is left on its row's diagonal.
Matrix LevelCovariance::root(const Vector& theta) const {
  Matrix out = Matrix::Zero(width(), width());
  for (Index i = 0; i < width(); ++i) out(i, i) = std::exp(theta(i));
  for_pairs(width(), [&](Index i, Index j, Index p) {
    out(i, j) = out(i, i) * std::tanh(theta(p));
    out(i, i) /= std::cosh(theta(p));
  });
  return out;
}

void LevelCovariance::set(const Vector& theta, Values& values) const {
  values.set_term(term_, root(theta));
}

// Each hyperparameter changes one row of the root R. The sds cancel in R^-1 dR, so R is taken at
// sds of one.
Slopes LevelCovariance::slopes(const Vector& theta, const Run& run) const {
  const TermSlopes& sums = run.moments.terms[term_];
  if (size() == 1) {
    return {sums.signal - sums.freedom, Vector::Constant(1, 2 * sums.squares), Vector::Zero(1)};
  }

  const Index k = width();
  Vector unit_sds = theta;
  unit_sds.head(k).setZero();
  const Matrix factor = root(unit_sds);
  Slopes out{Vector(size()), Vector(size()), Vector::Zero(size())};
  const auto add = [&](Index place, Index row, const Vector& change) {
    const Matrix a = solve_lower(factor, Vector::Unit(k, row)) * change.transpose();
    std::tie(out.gradient(place), out.information(place)) = root_slopes(sums, a);
  };
  for (Index i = 0; i < k; ++i) add(i, i, factor.row(i));
  for_pairs(k, [&](Index i, Index j, Index p) {
    Vector later = factor.row(i);
    later.head(j + 1).setZero();
    Vector change = -std::tanh(theta(p)) * later;
    change(j) = later.norm() / std::cosh(theta(p));
    add(p, i, change);
  });
  return out;
}

Vector LevelCovariance::reported(const Vector& theta) const {
  constexpr double kLargestCorrelation = 1 - 1e-15;
  // The first column's partial correlations are plain ones.
  if (width() < 3 && centre_.isZero(0)) return theta;
  Matrix moved = root(theta);
  for (Index i = 0; i < width(); ++i) moved.row(0) -= centre_(i) * moved.row(i);
  const Matrix covariance = times_transpose(moved);
  const Vector sd = covariance.diagonal().cwiseSqrt();
  Vector out(size());
  for (Index i = 0; i < width(); ++i) out(i) = std::log(sd(i));
  for_pairs(width(), [&](Index i, Index j, Index p) {
    const double correlation = covariance(i, j) / sd(i) / sd(j);
    out(p) = std::atanh(std::clamp(correlation, -kLargestCorrelation, kLargestCorrelation));
  });
  return out;
}

// Of the error with which the data see one level's effects. A level's freedom is (I + S)^-1, for S
// that covariance in the coordinates of the root.
Matrix LevelCovariance::error_covariance(const Vector& theta, const Run& run) const {
  const TermSlopes& sums = run.moments.terms[term_];
  const Spectrum level = symmetric_eigen(sums.freedom / alike_levels(sums));
  Matrix columns = root(theta).lazyProduct(level.vectors);
  for (Index j = 0; j < width(); ++j) {
    columns.col(j) *= std::sqrt(1 / std::clamp(level.values(j), 1e-8, 1 - 1e-8) - 1);
  }
  return times_transpose(columns);
}

Vector LevelCovariance::floors(const Vector& theta, const Run& run) const {
  const Matrix error = error_covariance(theta, run);
  Vector out = HyperparameterBlock::floors(theta, run);
  for (Index i = 0; i < width(); ++i) {
    out(i) = std::sqrt(error(i, i)) / std::exp(hyperparameters()[i].log_unit);
  }
  return out;
}

// With like levels, the evidence depends on a term only through its covariance plus the error's.
HyperparameterBlock::Features LevelCovariance::features(const Vector& theta, const Run& run) const {
  return [this, error = error_covariance(theta, run)](const Vector& at, double noise_ratio) {
    return factor_features(times_transpose(root(at)), noise_ratio * error);
  };
}

}  // namespace epreg
