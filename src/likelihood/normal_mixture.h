// A mixture of centred normals, as a factor like a row's likelihood. It need not be log-concave.
#ifndef EPREG_LIKELIHOOD_NORMAL_MIXTURE_H
#define EPREG_LIKELIHOOD_NORMAL_MIXTURE_H

#include "likelihood/likelihood.h"
#include "linalg/matrix.h"

namespace epreg {

struct NormalMixture {
  Eigen::ArrayXd var;
  Eigen::ArrayXd log_weight;

  // Z is the sum of weight * N(cavity mean; 0, cavity var + var), here without its constant.
  Tilted operator()(Normal cavity) const {
    const Eigen::ArrayXd precision = 1 / (var + cavity.var);
    const double square = cavity.mean * cavity.mean;
    const Eigen::ArrayXd logs = log_weight + 0.5 * (precision.log() - square * precision);
    const double peak = logs.maxCoeff();
    const Eigen::ArrayXd share = (logs - peak).max(-300).exp();
    const double total = share.sum();
    const double typical = (share * precision).sum() / total;
    const double bend = typical - square * (share * (precision - typical).square()).sum() / total;
    const double slope = -cavity.mean * typical;
    return {peak + std::log(total), cavity.mean + cavity.var * slope, slope,
            bend / (1 - cavity.var * bend)};
  }
};

}  // namespace epreg

#endif
