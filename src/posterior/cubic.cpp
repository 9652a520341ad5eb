#include "posterior/cubic.h"

#include "linalg/symmetric_eigen.h"

namespace epreg {

CubicSums cubic_sums(Team& team, const Functions& rows, const ConstMatrixRef& root,
                     const Vector& third, const Vector& weights) {
  const Matrix y = product(team, view(rows.loadings()), view(root, Shape::lower).t());
  const Index size = y.cols();
  CubicSums sums{Matrix(size * size, size), Matrix(size, size)};
  const Vector weighted = third.cwiseProduct(weights);
  const Vector own =
      0.5 * weighted.cwiseProduct(third).cwiseProduct(y.rowwise().squaredNorm().cwiseAbs2());
  Vector pair(y.rows());
  for (Index a = 0; a < size; ++a) {
    for (Index b = 0; b <= a; ++b) {
      pair = y.col(a).cwiseProduct(y.col(b));
      sums.own(a, b) = sums.own(b, a) = pair.dot(own);
      pair.array() *= weighted.array();
      for (Index c = 0; c <= b; ++c) {
        Matrix& t = sums.tensor;
        t(a * size + b, c) = t(b * size + a, c) = t(a * size + c, b) = t(c * size + a, b) =
            t(b * size + c, a) = t(c * size + b, a) = pair.dot(y.col(c));
      }
    }
  }
  return sums;
}

Cubic Cubic::from(Team& team, const CubicSums& sums, const ConstMatrixRef& root) {
  const Matrix squares = product(team, view(sums.tensor).t(), view(sums.tensor));
  return {root, sums.tensor, squares / 2 - sums.own};
}

Shapes Cubic::of(Team& team, const Functions& functions) const {
  // The series is of no use beyond this.
  constexpr double kMostStretch = 0.3;
  const Index size = root.rows();
  Shapes out{Vector(functions.size()), Vector(functions.size())};
  Vector moved(size);
  for_parts(team, functions, 512, [&](Range at, const Functions& part) {
    Matrix directions = part.whitened(team, root);
    for (Index k = 0; k < at.size(); ++k) directions.col(k).normalize();
    const Matrix slices = product(team, view(tensor), view(directions));
    const Matrix stretched = product(team, view(stretch), view(directions));
    for (Index k = 0; k < at.size(); ++k) {
      const auto u = directions.col(k);
      moved.noalias() = ConstMatrixMap(slices.col(k).data(), size, size) * u;
      out.skewness(at.begin + k) = u.dot(moved);
      out.stretch(at.begin + k) = std::clamp(u.dot(stretched.col(k)), 0.0, kMostStretch);
    }
  });
  return out;
}

double Cubic::largest_stretch(double least) const {
  const double bound = stretch.norm();
  return bound > least ? symmetric_eigen(stretch).values(stretch.rows() - 1) : bound;
}

}  // namespace epreg
