#include "posterior/shard_shapes.h"

#include "design/cubed_products.h"
#include "posterior/shapes.h"

namespace epreg {
namespace {

constexpr Index kRowsAtOnce = 10'000;

CubicSums summed_cubic(Team& team, const Functions& rows, const Matrix& root, const Vector& third) {
  const Index count = root.rows();
  CubicSums total{Matrix::Zero(count * count, count), Matrix::Zero(count, count)};
  for_parts(team, rows, kRowsAtOnce, [&](Range at, const Functions& part) {
    const CubicSums sums =
        cubic_sums(team, part, root, third.segment(at.begin, at.size()), Vector::Ones(at.size()));
    total.tensor += sums.tensor;
    total.own += sums.own;
  });
  return total;
}

Vector summed_skewness(Team& team, const Functions& rows, const Matrix& root, const Vector& third,
                       const Functions& coefficients) {
  const Matrix whitened = coefficients.whitened(team, root);
  const Matrix cross = product(team, view(root, Shape::lower).t(), view(whitened));
  const Vector sd = whitened.colwise().norm();
  Vector total = Vector::Zero(sd.size());
  for_parts(team, rows, kRowsAtOnce, [&](Range at, const Functions& part) {
    total += cubed_sums(product(team, view(part.loadings()), view(cross)),
                        third.segment(at.begin, at.size()), sd);
  });
  return total;
}

}  // namespace

ShapeSums shape_sums(Team& team, const Centring& centring, const Whitening& law,
                     const Design& design, const Rows& rows) {
  Vector mean(design.rows);
  Vector var(design.rows);
  row_marginals(team, design, law, mean, var);
  for (Index i = 0; i < design.rows; ++i) mean(i) += rows.offset(i);
  const SiteTable sites{rows.sites.precision, rows.sites.shift, mean.data(), var.data()};
  const Vector third =
      third_derivatives(team, rows.likelihood, sites, positions_in({0, design.rows}));
  const Functions all(design);
  if (design.cols <= kMostInCubic) return {summed_cubic(team, all, law.root, third), {}};
  return {{}, summed_skewness(team, all, law.root, third, Functions::all_reported(centring))};
}

}  // namespace epreg
