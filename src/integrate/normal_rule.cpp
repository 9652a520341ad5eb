#include "integrate/normal_rule.h"

#include "ep/geometry.h"
#include "integrate/tables.h"
#include "likelihood/special.h"
#include "linalg/cholesky.h"
#include "linalg/cloud.h"
#include "sampling/scores.h"

namespace epreg {

Integral normal_rule(Survey& survey) {
  const std::optional<Node>& ready = survey.node_at_top();
  const Node node = ready ? *ready : survey.visit(survey.top().theta);
  const SearchPoint& point = node.point;
  const Index count = point.theta.size();
  Matrix factor = survey.curvature(point);
  if (!cholesky(survey.team(), factor)) throw PrecisionLoss("the peak has no curvature");
  const Matrix covariance = inverse_from_factor(survey.team(), factor);

  Integral out;
  out.nodes = {node};
  out.weights = Vector::Ones(1);
  out.log_mass = point.height;
  out.middle = within_bounds(survey.hyperparameters(), point.theta + covariance * point.gradient);
  const Vector reported = survey.evidence().reported(out.middle);
  for (Index j = 0; j < count; ++j) {
    out.log_mass += kHalfLogTwoPi - std::log(factor(j, j));
    const double sd = std::sqrt(covariance(j, j));
    out.tables.push_back(score_table([&](double score) { return reported(j) + sd * score; }));
  }
  if (needs_joint_law(survey.hyperparameters())) {
    Matrix thetas =
        product(survey.team(), view(EvenScores(count).rows(survey.team(), 0, kJointPoints)),
                view(guarded_root(survey.team(), covariance)).t());
    thetas.rowwise() += out.middle.transpose();
    out.joint = joint_law(survey, thetas, out.nodes, out.weights);
  }
  return out;
}

}  // namespace epreg
