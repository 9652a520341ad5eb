// A weighted sample of the hyperparameters.
#ifndef EPREG_SAMPLING_SAMPLE_H
#define EPREG_SAMPLING_SAMPLE_H

#include <vector>

#include "linalg/matrix.h"

namespace epreg {

struct Sample {
  Matrix thetas;       // a row for each point
  Vector log_density;  // of the law that it stands for, up to that law's integral
  Vector weight;       // these sum to one
  double log_integral = 0;

  // The number of equal weights that would give a mean as well.
  double effective_size() const { return 1 / weight.squaredNorm(); }
};

// At rising probabilities. A `table` has a row for each bin: its middle, its width and its mass.
Vector table_quantiles(const Matrix& table, const Vector& probabilities);
Vector weighted_quantiles(const Eigen::Ref<const Vector>& values, const Vector& weight,
                          const Vector& probabilities);
Vector medians(const Sample& sample);

// The largest standard error of an end of a 95% interval among the columns, in their sds, if the
// rows were independent.
double interval_error(const Matrix& points, const Vector& weight);

// A smaller sample with the same means. The points are halved along their widest coordinate, again
// and again, into at most `count` clusters. Each cluster becomes its centre of mass.
Sample condensed(const Matrix& points, const Vector& weight, Index count);

// Points of equal weight. Neighbours are put side by side first, so that every region gets very
// nearly its share.
Matrix resampled(const Sample& sample, Index count);

// A row from each of `count` equal shares of the weights.
std::vector<Index> stratified_rows(const Vector& weight, Index count);
Matrix select_rows(const Matrix& matrix, const std::vector<Index>& rows);

}  // namespace epreg

#endif
