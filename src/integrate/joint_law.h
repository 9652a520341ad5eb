// The joint law of the hyperparameters, and of them with the coefficients.
//
// It is a sample in which each point belongs to a node near it. Given a point, the coefficients are
// as at its node, but their means move by their regression on the nodes' coordinates:
//   means[node] + offset * regressors' * means.
// Since the nodes have the sample's mean and covariance, that leaves the coefficients' own.
#ifndef EPREG_INTEGRATE_JOINT_LAW_H
#define EPREG_INTEGRATE_JOINT_LAW_H

#include "integrate/survey.h"

namespace epreg {

struct JointLaw {
  // These have a row for each point, and the points have equal weights.
  Matrix reported;
  std::vector<Index> node;
  Matrix offsets;

  Matrix regressors;  // a row for each node
};

// The rows of a sample that a joint law keeps.
constexpr Index kJointPoints = 2000;

// Whether the marginal laws leave out something that a user can ask for.
bool needs_joint_law(const Hyperparameters& all);

// From a sample of `thetas` with equal weights, and the `nodes` with theirs.
JointLaw joint_law(const Survey& survey, const Matrix& thetas, const std::vector<Node>& nodes,
                   const Vector& weights);

Matrix reported_rows(const Evidence& evidence, Matrix thetas);

}  // namespace epreg

#endif
