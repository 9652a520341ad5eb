// Marginal laws as tables. A table has a row for each bin: its middle, its width and its mass.
#ifndef EPREG_INTEGRATE_TABLES_H
#define EPREG_INTEGRATE_TABLES_H

#include <functional>
#include <vector>

#include "linalg/matrix.h"

namespace epreg {

// From the quantile at each standard normal score.
Matrix score_table(const std::function<double(double score)>& quantile);

// Of a weighted sample.
Matrix sample_table(const Eigen::Ref<const Vector>& values, const Vector& weight);

// Of the mixture in which point i, with its `weight`, is its `shift` plus a variable with the table
// laws[law[i]].
Matrix shifted_table(const std::vector<Matrix>& laws, const std::vector<Index>& law,
                     const Vector& shift, const Vector& weight);

}  // namespace epreg

#endif
