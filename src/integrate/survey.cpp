#include "integrate/survey.h"

#include <utility>

#include "learn/precision.h"
#include "linalg/symmetric_eigen.h"

namespace epreg {

Survey::Survey(Team& team, Search& search, std::vector<SearchPoint> peaks, double tol, bool costly)
    : team_(team),
      search_(search),
      peaks_(std::move(peaks)),
      hyperparameters_(search.hyperparameters()),
      tol_(tol),
      costly_(costly) {
  const Index count = top().theta.size();
  const Vector floors = evidence().floors(top().theta, top().evidence);
  for (Index j = 0; j < count; ++j) hyperparameters_[j].floor = floors(j);
  bool none_matters = peaks_.size() == 1 && !evidence().nodes_differ();
  for (Index j = 0; j < count; ++j) none_matters &= hardly_matters(j);
  if (!none_matters) return;
  // Further evaluations then serve only the hyperparameters' own laws, and may be looser. The node
  // is cheapest before they move away from the peak.
  tol_ = std::max(std::min(30 * tol_, 0.03), tol_);
  if (count == 1) node_at_top_ = search.visit(top().theta);
}

// The sds stop following a scale once the data pin down all of its coefficients.
double Survey::sensitivity(Index j) const {
  const auto coefficients = static_cast<double>(hyperparameters_[j].coefficients);
  if (peaks_.size() > 1 || coefficients == 0) return hyperparameters_[j].influence;
  return hyperparameters_[j].influence *
         std::sqrt(std::clamp(coefficients - top().evidence.freedom(j), 0.0, 1.0));
}

// Whether one posterior sd of it changes the coefficients' sds by under 2%, as far as the peak
// shows.
bool Survey::hardly_matters(Index j) const {
  const Hyperparameter& own = hyperparameters_[j];
  const double above_floor = logistic(2 * (own.log_spread(top().theta(j)) - std::log(own.floor)));
  const double slope = sensitivity(j) * above_floor * std::abs(own.exponent);
  return slope / std::sqrt(top().information(j)) < 0.02;
}

std::optional<SearchPoint> Survey::look(const Vector& theta) {
  std::optional<SearchPoint> point = within_precision([&] { return search_.recall(theta, tol_); });
  if (point && point->evidence.gap < 0.1 && std::isfinite(point->height + point->gradient.sum())) {
    return point;
  }
  return {};
}

Matrix Survey::curvature(const SearchPoint& at) {
  const Vector steps = axis_steps(hyperparameters_, at.theta, at.information, 1, 0.3);
  Matrix differences(steps.size(), steps.size());
  bool usable = true;
  for (Index j = 0; j < steps.size(); ++j) {
    Vector theta = at.theta;
    theta(j) += steps(j);
    const std::optional<SearchPoint> moved = look(theta);
    usable &= moved.has_value();
    if (moved) differences.col(j) = (at.gradient - moved->gradient) / steps(j);
  }
  if (usable) {
    Matrix symmetric = (differences + differences.transpose()) / 2;
    if (symmetric.allFinite() && symmetric_eigen(symmetric).values(0) > 0) return symmetric;
  }
  return at.information.cwiseMax(0.01).asDiagonal();
}

}  // namespace epreg
