#include "posterior/joint_moments.h"

#include "linalg/orthonormal.h"
#include "linalg/symmetric_eigen.h"
#include "posterior/normal_law.h"

namespace epreg {
namespace {

// Ridges leave EP's own answer where the directions hardly reach. Its mean is good already, so that
// has more.
constexpr double kRidgeWithin = 0.002;
constexpr double kRidgeBeyond = 0.02;
constexpr double kRidgeOfMean = 0.1;

// The left singular vectors, and the squared singular values.
Spectrum left_spectrum(Team& team, const Matrix& matrix) {
  if (matrix.cols() >= matrix.rows()) {
    return symmetric_eigen(product(team, view(matrix), view(matrix).t()));
  }
  const Matrix basis = orthonormal_basis(matrix);
  const Spectrum within = left_spectrum(team, product(team, view(basis).t(), view(matrix)));
  return {within.values, product(team, view(basis), view(within.vectors))};
}

}  // namespace

// With U the directions and C the covariances found, I + D is the symmetric matrix for which
// (I + D) U is nearest to C. On the span V of U, whose squared singular values are l, that is
// D = (B + B') / (l_a + l_b), for B = V' (C - U) U' V. The other directions follow by regression.
std::optional<JointMoments> joint_moments(Team& team, const Matrix& directions,
                                          const std::vector<const Conditioned*>& found) {
  const Index count = directions.rows();
  Matrix excess = -directions;
  Vector means(directions.cols());
  for (Index k = 0; k < means.size(); ++k) {
    excess.col(k) += found[k]->covariance.head(count);
    means(k) = found[k]->mean;
  }
  const auto [reach, span] = left_spectrum(team, directions);
  const Matrix in_span = product(team, view(directions).t(), view(span));
  Matrix beyond = product(team, view(excess), view(in_span));
  const Matrix inner = product(team, view(span).t(), view(beyond));
  add_product(team, beyond, view(span), view(inner), -1);

  Matrix change = inner + inner.transpose();
  Vector mean = Vector::Zero(count);
  for (Index b = 0; b < reach.size(); ++b) {
    change.col(b).array() /= reach.array() + reach(b) + kRidgeWithin;
    beyond.col(b) /= reach(b) + kRidgeBeyond;
    mean += (in_span.col(b).dot(means) / (reach(b) + kRidgeOfMean)) * span.col(b);
  }
  const Spectrum within = symmetric_eigen(change);
  const Matrix axes = product(team, view(span), view(within.vectors));
  Matrix moves = product(team, view(beyond), view(within.vectors));
  for (Index b = 0; b < reach.size(); ++b) {
    const double scale = std::sqrt(std::max(1 + within.values(b), 0.1));
    moves.col(b) = (scale - 1) * axes.col(b) + moves.col(b) / scale;
  }
  Matrix map = Matrix::Identity(count, count);
  add_product(team, map, view(moves), view(axes).t());
  std::optional<Matrix> root = lower_root(team, product(team, view(map), view(map).t()));
  if (!root) return {};
  return JointMoments{mean, std::move(*root)};
}

}  // namespace epreg
