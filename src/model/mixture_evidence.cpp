#include "model/mixture_evidence.h"

#include <utility>

namespace epreg {

MixtureEvidence::MixtureEvidence(Solver& solver, Model model, CoefficientSites& sites, int patience)
    : ModelEvidence(solver, std::move(model)), sites_(sites), patience_(patience) {}

Evaluation MixtureEvidence::evaluate(const Vector& theta, double tol, Purpose purpose) {
  Evaluation out = ModelEvidence::evaluate(theta, tol, purpose);
  if (!out.converged && --patience_ == 0) throw Unsettled();
  // Where a site cannot match its variance, the evidence is not quite stationary.
  out.slack = 0.5;
  return out;
}

// No group has a scale to learn, and in the dual their moments are costly.
Run MixtureEvidence::solve(const Values& values, const Likelihood& likelihood,
                           const Control& control) {
  Outcome outcome = sites_.run(likelihood, control);
  return {std::move(outcome), values.roots.empty() ? BlockMoments() : solver().block_moments()};
}

}  // namespace epreg
