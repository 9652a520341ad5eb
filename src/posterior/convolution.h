// The law of a linear function of coefficients whose marginals are mixtures of normals.
//
// The function is taken as a sum of independent terms: its regression on each of the coefficients
// that give it the most skewness and kurtosis, and a normal remainder. That is exact if the
// coefficients are independent, and always has the function's own mean and variance.
#ifndef EPREG_POSTERIOR_CONVOLUTION_H
#define EPREG_POSTERIOR_CONVOLUTION_H

#include <vector>

#include "linalg/matrix.h"

namespace epreg {

struct NormalPart {
  double weight;
  double mean;
  double var;
};

using NormalParts = std::vector<NormalPart>;

class Convolution {
 public:
  static constexpr Index kParts = 8;

  // A row for each coefficient: the weights of its parts, then their means, then their variances.
  explicit Convolution(const ConstMatrixRef& parts);

  // At most kParts, around zero, for a function with this variance and these regression slopes.
  NormalParts of(const Eigen::Ref<const Vector>& slopes, double var) const;

 private:
  struct Term {
    NormalParts parts;  // around zero
    double var = 0;
    double third = 0;  // the sizes of these cumulants
    double fourth = 0;
  };

  std::vector<Term> terms_;
};

}  // namespace epreg

#endif
