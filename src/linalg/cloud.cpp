#include "linalg/cloud.h"

#include "linalg/cholesky.h"

namespace epreg {

Matrix guarded_root(Team& team, const Matrix& covariance) {
  for (const double jitter : {1e-14, 1e-11, 1e-8, 1e-5, 1e-2}) {
    Matrix root = covariance;
    root.diagonal().array() += jitter * root.diagonal().array() + 1e-280;
    if (cholesky(team, root)) return root;
  }
  return covariance.diagonal().cwiseMax(1e-280).cwiseSqrt().asDiagonal();
}

Matrix whitener(Team& team, const Matrix& covariance) {
  Matrix root = guarded_root(team, covariance);
  invert_lower(team, root);
  return root;
}

Vector solve_with_root(const Matrix& root, Vector values) {
  const Index size = values.size();
  for (Index j = 0; j < size; ++j) {
    values(j) /= root(j, j);
    values.tail(size - j - 1) -= values(j) * root.col(j).tail(size - j - 1);
  }
  for (Index j = size - 1; j >= 0; --j) {
    values(j) =
        (values(j) - root.col(j).tail(size - j - 1).dot(values.tail(size - j - 1))) / root(j, j);
  }
  return values;
}

Cloud::Cloud(Team& team, const Matrix& points, const Vector& weight)
    : mean(weight.transpose() * points) {
  const Matrix apart = weight.cwiseSqrt().asDiagonal() * (points.rowwise() - mean);
  covariance = product(team, view(apart).t(), view(apart));
}

}  // namespace epreg
