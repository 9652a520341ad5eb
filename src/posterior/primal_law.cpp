#include "posterior/primal_law.h"

#include "design/cubed_products.h"
#include "design/row_products.h"

namespace epreg {

Matrix PrimalLaw::covariance(const Functions& functions) const {
  const Matrix whitened = functions.whitened(team(), root_);
  return product(team(), view(whitened).t(), view(whitened));
}

Matrix PrimalLaw::cross(const Functions& functions) const {
  return product(team(), view(root_, Shape::lower).t(), view(functions.whitened(team(), root_)));
}

Vector PrimalLaw::skewness(const Functions& functions, const Vector& sd,
                           const TrainingRows& training, const SkewedRows& skewed) const {
  Matrix scaled = cross(functions).transpose();
  for (Index k = 0; k < sd.size(); ++k) scaled.row(k) *= sd(k) > 0 ? 1 / sd(k) : 0;
  const Functions rows = training.seen(skewed.rows);
  const Columns all = positions_in({0, root_.cols()});
  const Vector ones = Vector::Ones(root_.cols());
  return cubed_products(team(), {*rows.rows(), all, ones}, scaled, skewed.third);
}

Vector PrimalLaw::row_variances(const Functions& rows) const {
  Vector mean(rows.size());
  Vector var(rows.size());
  row_marginals(team(), *rows.rows(), {moments().mean, root_}, mean, var);
  return var;
}

void PrimalLaw::draw_deviations(const NormalSource& normals, MatrixRef out) const {
  Matrix standard(out.rows(), root_.rows());
  normals(standard);
  multiply(team(), out, view(standard), view(root_, Shape::lower));
}

}  // namespace epreg
