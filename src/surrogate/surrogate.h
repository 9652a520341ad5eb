// A cheap stand-in for the log posterior of the hyperparameters, from a few runs of EP: the prior
// itself, the trend of trend.h, and a Gaussian process through the values and gradients that the
// trend leaves.
#ifndef EPREG_SURROGATE_SURROGATE_H
#define EPREG_SURROGATE_SURROGATE_H

#include "sampling/sample.h"
#include "surrogate/soft.h"
#include "surrogate/splits.h"
#include "surrogate/trend.h"

namespace epreg {

class Surrogate {
 public:
  // A `given` run is met less closely the greater its `depth`: how far its log posterior is below
  // that of the points that matter. The `sample` need only show roughly where those lie.
  Surrogate(Team& team, const Hyperparameters& all, const Variances& variances,
            const std::vector<Probe>& given, const Vector& depth, const Sample& sample);

  // That it holds at once, for so many hyperparameters.
  static double most_doubles(Index size);

  // A LogDensity of sampling/sampler.h.
  Vector log_density(Team& team, const ConstMatrixRef& thetas, Matrix* gradients) const;
  // The rows in the coordinates of the process, where the sample is white.
  Matrix places(Team& team, const ConstMatrixRef& thetas) const;

 private:
  Matrix whitened(Team& team, const Matrix& coordinates) const;
  void fit_process(Team& team, const Matrix& places, const Matrix& left, const Matrix& noise);

  const Hyperparameters& all_;
  // The trend and the process are in its coordinates.
  Splits splits_;
  std::unique_ptr<Trend> trend_;
  SoftCoordinates soft_;
  Eigen::RowVectorXd middle_;
  Matrix whitener_;
  double level_ = 0;
  double ceiling_ = -kInfinity;  // of the log posterior
  // The process, in places over its length scale. It has no centres if they would be too many.
  double length_ = 1;
  Matrix centres_;
  Matrix coefficients_;
};

}  // namespace epreg

#endif
