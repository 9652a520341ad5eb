// The height that is climbed and integrated: the log evidence, with the log prior if the
// hyperparameters are integrated. It remembers the last point, where the evidence still stands.
#ifndef EPREG_LEARN_SEARCH_H
#define EPREG_LEARN_SEARCH_H

#include <optional>

#include "learn/evidence.h"

namespace epreg {

struct SearchPoint {
  Vector theta;
  double tol;
  double height;
  Vector gradient;
  Vector information;
  Evaluation evidence;
};

// A point whose posterior a fit keeps.
struct Node {
  SearchPoint point;
  std::any component;
};

class Search {
 public:
  // Changes the value and the gradient of an evaluation at `theta`.
  using Adjustment = std::function<void(const Vector& theta, Evaluation& evaluation)>;

  // Nodes are evaluated to `node_tol`.
  Search(Evidence& evidence, bool with_prior, double node_tol);

  SearchPoint evaluate(const Vector& theta, double tol) {
    return evaluate(theta, tol, Evidence::Purpose::search);
  }
  // The same, with no evaluation if the last one will do.
  SearchPoint recall(const Vector& theta, double tol);
  Node visit(const Vector& theta);
  // For every later evaluation, in place of any earlier adjustment.
  void adjust(Adjustment adjustment);

  // Under their priors, none of them escapes.
  const Hyperparameters& hyperparameters() const { return hyperparameters_; }
  Evidence& evidence() const { return evidence_; }
  double node_tol() const { return node_tol_; }

 private:
  SearchPoint evaluate(const Vector& theta, double tol, Evidence::Purpose purpose);
  std::optional<SearchPoint> remembered(const Vector& theta, double tol) const;

  Evidence& evidence_;
  Hyperparameters hyperparameters_;
  bool with_prior_;
  double node_tol_;
  Adjustment adjustment_;
  std::optional<SearchPoint> last_;
  bool kept_ = false;  // a component takes the memory of its run, so that gives only one
};

}  // namespace epreg

#endif
