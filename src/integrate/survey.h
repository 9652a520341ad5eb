// What a rule of integration starts from: a search, its peaks, and how much the coefficients'
// posterior depends on each hyperparameter.
#ifndef EPREG_INTEGRATE_SURVEY_H
#define EPREG_INTEGRATE_SURVEY_H

#include "learn/search.h"
#include "linalg/team.h"

namespace epreg {

class Survey {
 public:
  // The highest of the `peaks` is the first.
  // Evaluations that are not nodes have the tolerance `tol`. If they are `costly`, a rule should
  // take few.
  Survey(Team& team, Search& search, std::vector<SearchPoint> peaks, double tol, bool costly);

  // Nothing where the evidence fails.
  std::optional<SearchPoint> look(const Vector& theta);
  Node visit(const Vector& theta) { return search_.visit(theta); }
  // Minus the Hessian near a peak, from differences of gradients; or the information, if those
  // fail.
  Matrix curvature(const SearchPoint& at);

  Team& team() const { return team_; }
  const Evidence& evidence() const { return search_.evidence(); }
  // With the floors that the highest peak shows.
  const Hyperparameters& hyperparameters() const { return hyperparameters_; }
  const std::vector<SearchPoint>& peaks() const { return peaks_; }
  const SearchPoint& top() const { return peaks_.front(); }
  // If there is one hyperparameter and the coefficients hardly depend on it, this node will do.
  const std::optional<Node>& node_at_top() const { return node_at_top_; }
  // The slope of the coefficients' log sds in the effective log spread of hyperparameter j.
  double sensitivity(Index j) const;
  bool costly() const { return costly_; }

 private:
  bool hardly_matters(Index j) const;

  Team& team_;
  Search& search_;
  std::vector<SearchPoint> peaks_;
  Hyperparameters hyperparameters_;
  double tol_;
  bool costly_;
  std::optional<Node> node_at_top_;
};

}  // namespace epreg

#endif
