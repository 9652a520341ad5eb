#include "sampling/score_mixture.h"

#include <cmath>
#include <utility>

#include "likelihood/special.h"
#include "linalg/cholesky.h"
#include "linalg/cloud.h"
#include "sampling/sample.h"

namespace epreg {

ScoreMixture::Component::Component(Team& team, double its_weight, Eigen::RowVectorXd its_mean,
                                   const Matrix& covariance)
    : weight(its_weight),
      mean(std::move(its_mean)),
      root(guarded_root(team, covariance)),
      whitener(root) {
  invert_lower(team, whitener);
}

ScoreMixture::ScoreMixture(Team& team, Index size) {
  const double wider = 1 + 1.2 / std::sqrt(static_cast<double>(size));
  const Matrix identity = Matrix::Identity(size, size);
  components_.emplace_back(team, 0.75, Eigen::RowVectorXd::Zero(size), identity);
  components_.emplace_back(team, 0.25, Eigen::RowVectorXd::Zero(size), wider * wider * identity);
}

ScoreMixture::ScoreMixture(Team& team, const Matrix& scores, const Vector& weight)
    : ScoreMixture(team, scores.cols()) {
  constexpr int kRounds = 4;
  constexpr Index kMostComponents = 6;
  const Index size = scores.cols();
  const double effective = 1 / weight.squaredNorm();
  const Index count =
      std::min(static_cast<Index>(effective) / (2 * size * (size + 3)), kMostComponents);
  if (count < 2) return;
  const Matrix identity = Matrix::Identity(size, size);
  std::vector<Component> fitted;
  for (const Index row : stratified_rows(weight, count)) {
    fitted.emplace_back(team, 1, scores.row(row), identity / 2);
  }
  for (int round = 0; round <= kRounds; ++round) {
    Vector log_unit;
    Matrix shares = densities(team, fitted, scores, log_unit);
    shares = weight.cwiseQuotient(shares * Vector::Ones(count)).asDiagonal() * shares;
    const double widening = round < kRounds ? 1 : 1 + 0.8 / std::sqrt(static_cast<double>(size));
    for (Index k = 0; k < count; ++k) {
      const double mass = shares.col(k).sum() + 1e-100;
      const Cloud cloud(team, scores, shares.col(k) / mass);
      // A component that rests on few points stays wide.
      const double doubt = 1 / (1 + 3 * mass * effective);
      fitted[k] = {team, mass, cloud.mean, widening * (cloud.covariance + doubt * identity)};
    }
  }
  components_[0].weight = components_[1].weight = 0.15;
  for (Component& component : fitted) {
    component.weight *= 0.7;
    components_.push_back(std::move(component));
  }
}

Matrix ScoreMixture::map(Team& team, const ConstMatrixRef& standard) const {
  const Index size = standard.cols() - 1;
  std::vector<std::vector<Index>> members(components_.size());
  for (Index i = 0; i < standard.rows(); ++i) {
    double rest = normal_cdf(-standard(i, 0));
    size_t k = 0;
    while (k + 1 < members.size() && rest > components_[k].weight) rest -= components_[k++].weight;
    members[k].push_back(i);
  }
  const Matrix scores = standard.rightCols(size);
  Matrix out(scores.rows(), size);
  for (size_t k = 0; k < members.size(); ++k) {
    const Component& own = components_[k];
    const Matrix apart = product(team, view(select_rows(scores, members[k])), view(own.root).t());
    for (Index i = 0; i < apart.rows(); ++i) out.row(members[k][i]) = own.mean + apart.row(i);
  }
  return out;
}

Matrix ScoreMixture::densities(Team& team, const std::vector<Component>& components,
                               const Matrix& scores, Vector& log_unit) {
  Matrix logs(scores.rows(), static_cast<Index>(components.size()));
  for (Index k = 0; k < logs.cols(); ++k) {
    const Component& own = components[k];
    const Matrix apart = scores.rowwise() - own.mean;
    logs.col(k) =
        std::log(own.weight) + own.whitener.diagonal().array().log().sum() -
        product(team, view(apart), view(own.whitener).t()).rowwise().squaredNorm().array() / 2;
  }
  log_unit = logs.rowwise().maxCoeff();
  logs.colwise() -= log_unit;
  return logs.array().max(-60).exp();
}

Vector ScoreMixture::log_density(Team& team, const Matrix& scores) const {
  Vector log_unit;
  const Vector sums = densities(team, components_, scores, log_unit).rowwise().sum();
  return log_unit.array() + sums.array().log();
}

}  // namespace epreg
