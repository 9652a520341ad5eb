// With r = a - b, the slope of k in b is k^3 r, and the slope of that in a is k^3 I - 3 k^5 r r'.
#include "surrogate/kernel.h"

namespace epreg {
namespace {

// A row for each point, and a column for each centre.
Eigen::ArrayXXd kernels(Team& team, const Matrix& centres, const Matrix& points) {
  Eigen::ArrayXXd out = -2 * product(team, view(points), view(centres).t());
  out.colwise() += points.rowwise().squaredNorm().array() + 1;
  out.rowwise() += centres.rowwise().squaredNorm().transpose().array();
  return out.max(1).sqrt().inverse();
}

}  // namespace

Matrix kernel_gram(const Matrix& centres) {
  const Index count = centres.rows();
  const Index size = centres.cols();
  Matrix out(count * (size + 1), count * (size + 1));
  Vector apart(size);
  for (Index b = 0; b < count; ++b) {
    for (Index a = 0; a < count; ++a) {
      apart = centres.row(a) - centres.row(b);
      const double square = 1 / (1 + apart.squaredNorm());
      out(a, b) = std::sqrt(square);
      const double cube = square * out(a, b);
      for (Index j = 0; j < size; ++j) {
        const Index column = (j + 1) * count + b;
        out(column, a) = out(a, column) = cube * apart(j);
        for (Index i = 0; i < size; ++i) {
          out((i + 1) * count + a, column) =
              cube * ((i == j ? 1 : 0) - 3 * square * apart(i) * apart(j));
        }
      }
    }
  }
  return out;
}

Vector kernel_sum(Team& team, const Matrix& centres, const Matrix& coefficients,
                  const Matrix& points, Matrix* gradients) {
  const Matrix slopes = coefficients.rightCols(centres.cols());
  const Eigen::ArrayXXd k = kernels(team, centres, points);
  Eigen::ArrayXXd along = product(team, view(points), view(slopes).t());
  along.rowwise() -= centres.cwiseProduct(slopes).rowwise().sum().transpose().array();
  along *= k.square();
  const auto own = coefficients.col(0).transpose().array();
  if (gradients != nullptr) {
    const Matrix cubes = k.cube();
    const Matrix inward = cubes.array() * ((3 * along).rowwise() + own);
    *gradients = product(team, view(cubes), view(slopes)) +
                 product(team, view(inward), view(centres)) -
                 (inward * Vector::Ones(centres.rows())).asDiagonal() * points;
  }
  along.rowwise() += own;
  along *= k;
  return along.matrix() * Vector::Ones(centres.rows());
}

Matrix kernel_mean(Team& team, const Matrix& centres, const Matrix& points, const Vector& weight) {
  const Eigen::ArrayXXd k = kernels(team, centres, points);
  const Matrix cubes = k.cube().colwise() * weight.array();
  Matrix out(centres.rows(), centres.cols() + 1);
  out.col(0) = k.matrix().transpose() * weight;
  out.rightCols(centres.cols()) =
      product(team, view(cubes).t(), view(points)) - cubes.colwise().sum().asDiagonal() * centres;
  return out;
}

}  // namespace epreg
