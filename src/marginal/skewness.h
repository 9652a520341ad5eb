// How far each row's tilted law is from the normal one that EP matches to it.
#ifndef EPREG_MARGINAL_SKEWNESS_H
#define EPREG_MARGINAL_SKEWNESS_H

#include <utility>

#include "ep/site.h"
#include "linalg/matrix.h"

namespace epreg {

// The standardised third and fourth cumulants of a row's tilted law, given the site's `precision`
// that matches it.
std::pair<double, double> tilted_shape(const Likelihood& likelihood, Index row, Normal cavity,
                                       double precision);

// The third cumulant of the row's tilted law, over the cube of its variance. To first order, a
// linear function's third cumulant is the sum of these times its cubed covariance with each row.
double third_derivative(const Likelihood& likelihood, const SiteTable& sites, Index row,
                        Normal law);

// With y the rows in the coordinates where the coefficients are standard normal, and g their third
// derivatives, T is the sum of g y y y. A direction u has the skewness T(u, u, u). Pairs of
// distinct rows add |T(u)|^2 / 2 - u' own u to its variance, which EP leaves out.
struct CubicSums {
  Matrix tensor;  // T, with a column for each value of one index
  Matrix own;     // the sum of g^2 |y|^4 y y' / 2
};

// `y` has a row for each row, which stands for `weights` of them.
CubicSums cubic_sums(const Matrix& y, const Vector& third, const Vector& weights);

}  // namespace epreg

#endif
