// Increasing maps from standard normal scores to skewed laws.
#ifndef EPREG_POSTERIOR_SKEWED_SCORES_H
#define EPREG_POSTERIOR_SKEWED_SCORES_H

#include "linalg/matrix.h"

namespace epreg {

// To a shifted log-normal law with the mean 0, the variance 1 and a skewness that is not zero.
Vector log_normal_scores(const Vector& scores, double skewness);
// To the law of a table: see marginals.h.
Vector table_scores(const Vector& scores, const Matrix& bins);

}  // namespace epreg

#endif
