// What a rule of integration starts from: a search, its peaks, and how much the coefficients'
// posterior depends on each hyperparameter.
#ifndef EPREG_LEARN_SURVEY_H
#define EPREG_LEARN_SURVEY_H

#include "learn/search.h"

namespace epreg {

// What a rule gives.
struct Integral {
  std::vector<Node> nodes;
  Vector weights;
  double log_mass = 0;
  // The marginal law of each reported `theta`, with a row for each bin: its middle, its width and
  // its mass.
  std::vector<Matrix> tables;
  Vector middle;         // of `theta` itself; empty if the tables' medians are that
  bool complete = true;  // no mass that matters was left unexplored
};

struct SurveyPlan {
  double tol;           // of the evaluations that are not nodes
  bool costly;          // a rule should take few nodes
  bool measure_floors;  // at the highest peak, in place of the stated ones
};

class Survey {
 public:
  // The highest of the `peaks` is the first.
  Survey(Search& search, std::vector<SearchPoint> peaks, const SurveyPlan& plan);

  // Nothing where the evidence fails.
  std::optional<SearchPoint> look(const Vector& theta);
  Node visit(const Vector& theta) { return search_.visit(theta); }
  // Minus the Hessian near a peak, from differences of gradients on the `side` of that sign; or the
  // information, if those fail.
  Matrix curvature(const SearchPoint& at, double side);

  const Evidence& evidence() const { return search_.evidence(); }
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

  Search& search_;
  std::vector<SearchPoint> peaks_;
  Hyperparameters hyperparameters_;
  double tol_;
  bool costly_;
  std::optional<Node> node_at_top_;
};

}  // namespace epreg

#endif
