// How far each row's tilted law is from the normal one that EP matches to it.
#ifndef EPREG_POSTERIOR_SKEWNESS_H
#define EPREG_POSTERIOR_SKEWNESS_H

#include <utility>

#include "ep/site.h"

namespace epreg {

// The standardised third and fourth cumulants of a row's tilted law, given the site's `precision`
// that matches it.
std::pair<double, double> tilted_shape(const Likelihood& likelihood, Index row, Normal cavity,
                                       double precision);

// The third cumulant of the row's tilted law, over the cube of its variance. To first order, a
// linear function's third cumulant is the sum of these times its cubed covariance with each row.
double third_derivative(const Likelihood& likelihood, const SiteTable& sites, Index row,
                        Normal law);

}  // namespace epreg

#endif
