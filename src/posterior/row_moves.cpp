#include "posterior/row_moves.h"

#include <algorithm>
#include <cmath>

#include "grouped/level_law.h"
#include "posterior/skewed_scores.h"

namespace epreg {
namespace {

constexpr double kLeastSkewness = 0.05;
// Of the rows times the coefficients, which are held as dense matrices.
constexpr Index kMostEntries = 3'000'000;

// The tilted law of the part of a row that the coefficients move, which has this `sd`. Any random
// effects add the rest of the row's variance. The table is standardised, or empty if it has no
// mass.
Matrix tilted_table(const Rows& rows, Index row, double sd) {
  constexpr Index kBins = 241;
  constexpr double kReach = 6;
  const double rest = std::max(rows.sites.var[row] - sd * sd, 0.0);
  Eigen::ArrayXd scores = Eigen::ArrayXd::LinSpaced(kBins, -kReach, kReach);
  Eigen::ArrayXd mass = scores.unaryExpr([&](double score) {
    const double ratio = expected_ratio(rows, row, {rows.sites.mean[row] + sd * score, rest}).first;
    return std::isfinite(ratio) ? ratio - score * score / 2 : -kInfinity;
  });
  mass = (mass - mass.maxCoeff()).exp();
  mass /= mass.sum();
  scores -= (mass * scores).sum();
  const double spread = std::sqrt((mass * scores.square()).sum());
  if (!(spread > 0)) return {};
  Matrix bins(kBins, 3);
  bins << scores / spread, Vector::Constant(kBins, (scores(1) - scores(0)) / spread), mass;
  return bins;
}

}  // namespace

Positions rows_to_move(const SavedComponent& component) {
  if (!component.source.skewed || !component.rows.kept()) return {};
  const SkewedRows& skewed = *component.source.skewed;
  Positions out;
  for (Index i = 0; i < size_of(skewed.rows); ++i) {
    const double var = component.rows.sites.var[skewed.rows[i]];
    const double skewness = skewed.third(i) * var * std::sqrt(var);
    if (std::abs(skewness) > kLeastSkewness) out.push_back(skewed.rows[i]);
  }
  return size_of(out) * component.centring.count() > kMostEntries ? Positions() : out;
}

Matrix row_moves(const SavedComponent& component, const ConstMatrixRef& draws) {
  const Positions chosen = rows_to_move(component);
  if (chosen.empty()) return {};
  const Functions rows = component.rows.seen(chosen);
  Matrix loadings = rows.loadings();
  Matrix cross = component.law->cross(rows);
  const Vector means = component.law->means(rows);
  const Vector sds = loadings.cwiseProduct(cross.transpose()).rowwise().sum().cwiseSqrt();
  // From the centred coefficients to those that are reported.
  if (const Centring& centring = component.centring; centring.shifted) {
    const Vector ones = loadings.col(centring.intercept);
    for (Index j = 0; j < loadings.cols(); ++j) loadings.col(j) += centring.centre(j) * ones;
    cross.row(centring.intercept) -= centring.centre.transpose().lazyProduct(cross).eval();
  }

  Matrix moves = product(component.team, view(draws), view(loadings).t());
  const Rows training{component.likelihood(), component.rows.sites, nullptr};
  for (Index i = 0; i < moves.cols(); ++i) {
    component.team.poll();
    const double whole = std::sqrt(training.sites.var[chosen[i]]);
    const Matrix bins =
        tilted_table(training, chosen[i], component.rows.effects ? std::min(sds(i), whole) : whole);
    if (bins.size() > 0 && sds(i) > 0) {
      const Vector scores = (moves.col(i).array() - means(i)) / sds(i);
      moves.col(i) = (table_scores(scores, bins) - scores) / sds(i);
    } else {
      moves.col(i).setZero();
    }
  }
  return product(component.team, view(moves), view(cross).t());
}

}  // namespace epreg
