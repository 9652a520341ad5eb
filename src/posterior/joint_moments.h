// One mean and covariance for the whitened coefficients, from the tables of some of their
// functions. Rescaling each coefficient alone would wreck the combinations of them that the data
// fix closely, such as a prediction from a raw year.
#ifndef EPREG_POSTERIOR_JOINT_MOMENTS_H
#define EPREG_POSTERIOR_JOINT_MOMENTS_H

#include <optional>

#include "posterior/conditioning.h"

namespace epreg {

struct JointMoments {
  Vector mean;
  Matrix root;  // lower triangular, with root' root the covariance
};

// `found` has what conditioning gave along each of the `directions`, which are of length one.
std::optional<JointMoments> joint_moments(Team& team, const Matrix& directions,
                                          const std::vector<const Conditioned*>& found);

}  // namespace epreg

#endif
