#include "learn/search.h"

#include <utility>

namespace epreg {

Search::Search(Evidence& evidence, bool with_prior, double node_tol)
    : evidence_(evidence),
      hyperparameters_(evidence.hyperparameters()),
      with_prior_(with_prior),
      node_tol_(node_tol) {
  if (!with_prior) return;
  for (Hyperparameter& one : hyperparameters_) one.escape = std::numeric_limits<double>::infinity();
}

SearchPoint Search::evaluate(const Vector& theta, double tol, Evidence::Purpose purpose) {
  last_.reset();
  kept_ = false;
  Evaluation found = evidence_.evaluate(theta, tol, purpose);
  if (adjustment_) adjustment_(theta, found);
  SearchPoint point{theta, tol, found.value, found.gradient, found.information, found};
  for (Index j = 0; with_prior_ && j < theta.size(); ++j) {
    const LogPrior prior = hyperparameters_[j].log_prior(theta(j));
    point.height += prior.value;
    point.gradient(j) += prior.gradient;
    point.information(j) += prior.information;
  }
  last_ = point;
  return point;
}

std::optional<SearchPoint> Search::remembered(const Vector& theta, double tol) const {
  return last_ && last_->tol <= tol && last_->theta == theta ? last_ : std::nullopt;
}

SearchPoint Search::recall(const Vector& theta, double tol) {
  const std::optional<SearchPoint> known = remembered(theta, tol);
  return known ? *known : evaluate(theta, tol);
}

Node Search::visit(const Vector& theta) {
  const std::optional<SearchPoint> known = remembered(theta, node_tol_);
  SearchPoint point = known && !kept_ && !evidence_.nodes_differ()
                          ? *known
                          : evaluate(theta, node_tol_, Evidence::Purpose::node);
  kept_ = true;
  return {std::move(point), evidence_.keep()};
}

void Search::adjust(Adjustment adjustment) {
  adjustment_ = std::move(adjustment);
  last_.reset();
}

}  // namespace epreg
