// A map from standard normal scores to the hyperparameters: a normal copula with smooth marginals.
//
// The scores are first correlated. Each is then bent by a rising, piecewise quadratic function that
// follows its marginal's quantiles and has exponential tails. Two hyperparameters on a ridge along
// which one falls as the other rises have scores on a straight line, however the ridge is curved.
#ifndef EPREG_SAMPLING_COPULA_H
#define EPREG_SAMPLING_COPULA_H

#include "linalg/product.h"
#include "sampling/sample.h"

namespace epreg {

class Copula {
 public:
  // Of independent hyperparameters.
  Copula(const Vector& middle, const Vector& sd);
  Copula(Team& team, const Sample& sample);

  // The greatest sd that a hyperparameter seems to have, from its middle out to two sds.
  double widest() const { return slopes_.middleRows(1, slopes_.rows() - 2).maxCoeff(); }

  // With a row for each of the scores'.
  struct Image {
    Matrix thetas;
    Matrix slopes;      // of each in its correlated score
    Matrix curvatures;  // the same of the slopes
    Vector log_jacobian;
  };
  Image map(Team& team, const ConstMatrixRef& scores) const;
  // Its inverse.
  Matrix scores(Team& team, const Matrix& thetas) const;
  // The gradient in the scores of the log Jacobian, plus a function with these gradients in thetas.
  Matrix to_scores(Team& team, const Image& image, const Matrix& gradients) const;

 private:
  void set_marginal(Index j, double middle, const Vector& inner_slopes);
  double score_of(Index j, double theta) const;

  Matrix root_;
  // A column for each hyperparameter, at the whole scores from -3 to 3.
  Matrix values_;
  Matrix slopes_;
};

}  // namespace epreg

#endif
