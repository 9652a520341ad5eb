#include "posterior/site_removal.h"

#include <cmath>
#include <limits>

#include "linalg/cholesky.h"

namespace epreg {
namespace {

// Of the precision in any direction, the least that the other sites must hold.
constexpr double kLeastShare = 1e-11;
constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

}  // namespace

CentredSites CentredSites::some(const Positions& rows) const {
  CentredSites out{Vector(size_of(rows)), Vector(size_of(rows))};
  for (Index k = 0; k < size_of(rows); ++k) {
    out.precision(k) = precision(rows[k]);
    out.slope(k) = slope(rows[k]);
  }
  return out;
}

// One site after another. The negative ones go first, so that each law on the way is proper.
double remove_by_rows(const Matrix& given, const CentredSites& sites) {
  const Index count = given.rows();
  Positions order = positions_in({0, count});
  std::partition(order.begin(), order.end(), [&](Index i) { return sites.precision(i) < 0; });
  Matrix covariance(count, count);
  for (Index b = 0; b < count; ++b) {
    for (Index a = b; a < count; ++a) covariance(a, b) = given(order[a], order[b]);
  }
  Vector mean = Vector::Zero(count);
  double total = 0;
  for (Index i = 0; i < count; ++i) {
    const double precision = sites.precision(order[i]);
    const double slope = sites.slope(order[i]) - precision * mean(i);
    const double share = 1 - precision * covariance(i, i);
    if (!(share > kLeastShare)) return kUnknown;
    total += 0.5 * (slope * slope * covariance(i, i) / share - std::log(share)) -
             mean(i) * (slope + 0.5 * precision * mean(i));
    for (Index j = i + 1; j < count; ++j) {
      const double gain = covariance(j, i) / share;
      mean(j) -= gain * slope;
      covariance.col(j).tail(count - j) += gain * precision * covariance.col(i).tail(count - j);
    }
  }
  return total;
}

JointSite joint_site(Team& team, const Matrix& loadings, const CentredSites& sites) {
  const Matrix weighted = loadings * sites.precision.asDiagonal();
  return {product(team, view(weighted), view(loadings).t()), loadings * sites.slope};
}

// With L L' = I - precision[first, first], y = L^-1 slope[first] and T = L^-1 precision[first,
// rest], the mean is exp(|y - T u[rest]|^2 / 2) / det(L).
double remove_leading(Team& team, JointSite& site, Index count) {
  if (count == 0) return 0;
  const Index rest = site.slope.size() - count;
  Matrix root = Matrix::Identity(count, count) - site.precision.topLeftCorner(count, count);
  const bool proper = cholesky(team, root) && root.diagonal().cwiseAbs2().minCoeff() > kLeastShare;
  if (!proper) root.setIdentity();
  invert_lower(team, root);
  Matrix solved(count, rest + 1);
  solved << site.precision.topRightCorner(count, rest), site.slope.head(count);
  solved = product(team, view(root, Shape::lower), view(solved));
  const Matrix square = product(team, view(solved).t(), view(solved));
  site = {site.precision.bottomRightCorner(rest, rest) + square.topLeftCorner(rest, rest),
          site.slope.tail(rest) + square.col(rest).head(rest)};
  return proper ? 0.5 * square(rest, rest) + root.diagonal().array().log().sum() : kUnknown;
}

}  // namespace epreg
