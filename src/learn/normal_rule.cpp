#include "learn/normal_rule.h"

#include <Eigen/Cholesky>

#include "likelihood/special.h"

namespace epreg {
namespace {

Matrix normal_table(double mean, double sd) {
  constexpr Index kBins = 72;
  constexpr double kReach = 4.5;  // in sds
  constexpr double kWidth = 2 * kReach / kBins;
  const auto below = [](double score) { return 0.5 * std::erfc(-score * std::sqrt(0.5)); };
  Matrix table(kBins, 3);
  for (Index k = 0; k < kBins; ++k) {
    const double from = static_cast<double>(k) * kWidth - kReach;
    table.row(k) << mean + sd * (from + kWidth / 2), sd * kWidth,
        below(from + kWidth) - below(from);
  }
  table.col(2) /= table.col(2).sum();
  return table;
}

}  // namespace

Integral normal_rule(Survey& survey) {
  const std::optional<Node>& ready = survey.node_at_top();
  const Node node = ready ? *ready : survey.visit(survey.top().theta);
  const SearchPoint& point = node.point;
  const Index count = point.theta.size();
  const Eigen::LLT<Matrix> curvature(survey.curvature(point, 1));
  const Matrix covariance = curvature.solve(Matrix::Identity(count, count));

  Integral out;
  out.nodes = {node};
  out.weights = Vector::Ones(1);
  out.log_mass = point.height;
  out.middle = within_bounds(survey.hyperparameters(), point.theta + covariance * point.gradient);
  const Vector reported = survey.evidence().reported(out.middle);
  for (Index j = 0; j < count; ++j) {
    out.log_mass += kHalfLogTwoPi - std::log(curvature.matrixLLT()(j, j));
    out.tables.push_back(normal_table(reported(j), std::sqrt(covariance(j, j))));
  }
  return out;
}

}  // namespace epreg
