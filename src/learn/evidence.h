// The log evidence as a function of the hyperparameters. The search and the rules of integration
// see only this, and know no kind of model.
#ifndef EPREG_LEARN_EVIDENCE_H
#define EPREG_LEARN_EVIDENCE_H

#include <any>
#include <functional>
#include <memory>

#include "learn/variance.h"

namespace epreg {

struct Run;

struct Evaluation {
  double value = 0;
  Vector gradient;
  Vector information;      // about the diagonal of minus the Hessian, and never negative
  double slack = 0;        // how far the value may stray from the integral of the gradient
  double slope_error = 0;  // the same for each posterior sd, if that grows with the distance

  // Effective numbers of coefficients: of those that each hyperparameter scales, and of all.
  Vector freedom;
  double total_freedom = 0;

  bool converged = true;
  double gap = 0;                  // from a fixed point, in posterior sds
  std::shared_ptr<const Run> run;  // which only the evidence reads
};

// A term that the evaluations leave out, because it is costly and has no gradient in `theta`.
struct OmittedTerm {
  double value = 0;
  Vector coefficient_gradient;
};

using FeatureMap = std::function<Vector(const Vector& theta)>;

class Evidence {
 public:
  // A fit may keep the posterior of a `node`.
  enum class Purpose { search, node };

  Evidence() = default;
  Evidence(const Evidence&) = delete;
  Evidence& operator=(const Evidence&) = delete;
  virtual ~Evidence() = default;

  virtual const Hyperparameters& hyperparameters() const = 0;
  // The value errs by about the square of `tol`. It starts where the last evaluation ended, so a
  // near point is cheap. It may throw PrecisionLoss, and can still be used afterwards.
  virtual Evaluation evaluate(const Vector& theta, double tol, Purpose purpose) = 0;

  // Whether the purpose changes an evaluation. If it does, a node has no usable gradient.
  virtual bool nodes_differ() const { return false; }
  // The posterior that the last evaluation left, in whatever form a fit keeps it.
  virtual std::any keep() { return {}; }
  // Says that this many are about to be kept, where a rule knows that.
  virtual void expect(Index /*nodes*/) const {}

  virtual bool omits_term() const { return false; }
  // At the last evaluation.
  virtual OmittedTerm omitted_term() { return {}; }

  // The logs, or the atanh, of the values that a user sees.
  virtual Vector reported(const Vector& theta) const { return theta; }
  // Each hyperparameter's floor, as far as an evaluation at `theta` shows it.
  virtual Vector floors(const Vector& theta, const Evaluation& /*there*/) const {
    return Vector::Zero(theta.size());
  }
  // The variances that the hyperparameters stand for, in their order.
  virtual Variances variances() const { return dispersions(hyperparameters()); }
  // For each of those, in its own places and packed as in linalg/stack.h: the covariance of the
  // error with which the data see one of its effects. A rough value serves.
  virtual Vector errors(const Vector& theta, const Evaluation& there) const {
    return floors(theta, there).cwiseAbs2();
  }
  // Coordinates, one for each hyperparameter, in which the evidence is smooth around `theta`.
  virtual FeatureMap features(const Vector& /*theta*/, const Evaluation& /*there*/) const {
    return [](const Vector& at) { return at; };
  }
};

}  // namespace epreg

#endif
