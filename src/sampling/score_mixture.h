// A mixture of normal laws for a copula's scores. It takes up what a copula cannot: a ridge that is
// thin in some places only, a curved sheet, or a second peak.
//
// It always holds the standard normal law and a wider one, which keep the weights bounded and find
// mass that the last sample missed.
#ifndef EPREG_SAMPLING_SCORE_MIXTURE_H
#define EPREG_SAMPLING_SCORE_MIXTURE_H

#include <vector>

#include "linalg/product.h"

namespace epreg {

class ScoreMixture {
 public:
  ScoreMixture(Team& team, Index size);
  // With as many more components as the weighted rows can tell, fitted by EM.
  ScoreMixture(Team& team, const Matrix& scores, const Vector& weight);

  // Takes rows of standard normal scores. The first of each chooses a component for the others.
  Matrix map(Team& team, const ConstMatrixRef& standard) const;
  // Of each row, plus size / 2 * log(2 pi).
  Vector log_density(Team& team, const Matrix& scores) const;

 private:
  struct Component {
    Component(Team& team, double its_weight, Eigen::RowVectorXd its_mean, const Matrix& covariance);

    double weight;
    Eigen::RowVectorXd mean;
    Matrix root;
    Matrix whitener;
  };
  // A column for each component, with its weight times its density over exp(`log_unit`).
  static Matrix densities(Team& team, const std::vector<Component>& components,
                          const Matrix& scores, Vector& log_unit);

  std::vector<Component> components_;
};

}  // namespace epreg

#endif
