#include "posterior/normal_law.h"

#include <utility>

#include "linalg/cholesky.h"

namespace epreg {

Vector SavedMoments::variances(const Functions& coefficients) const {
  Vector out(coefficients.size());
  for (Index k = 0; k < out.size(); ++k) {
    const Index position = coefficients.positions()[k];
    out(k) = position < var.size() ? var(position) : origin_var;
  }
  return out;
}

NormalLaw::NormalLaw(Team& team, const Centring& centring, SavedMoments moments)
    : team_(team), centring_(centring), moments_(std::move(moments)) {}

Vector NormalLaw::variances(const Functions& functions) const {
  return functions.rows() == nullptr ? moments_.variances(functions) : row_variances(functions);
}

void NormalLaw::draw(const NormalSource& normals, MatrixRef out) const {
  draw_deviations(normals, out);
  Vector shift = Vector::Zero(out.rows());
  for (Index j = 0; j < out.cols(); ++j) {
    out.col(j).array() += moments_.mean(j);
    if (centring_.shifted) shift += centring_.centre(j) * out.col(j);
  }
  if (centring_.shifted) out.col(centring_.intercept) -= shift;
}

// With J the reversal, J C J = L L' gives R = J L' J.
std::optional<Matrix> lower_root(Team& team, const Matrix& covariance) {
  Matrix factor = covariance.reverse();
  if (!cholesky(team, factor)) return {};
  return Matrix(factor.transpose().reverse());
}

}  // namespace epreg
