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

// In the dual the blocks' moments are costly, and the mixture's own groups need none.
Run MixtureEvidence::solve(const Values& values, const Likelihood& likelihood,
                           const Control& control) {
  sites_.set_other_scales(values.scales);
  Outcome outcome = sites_.run(likelihood, control);
  const bool alone = values.effects.roots.empty() && values.scales.size() == 1;
  return {std::move(outcome), alone ? BlockMoments() : solver().block_moments()};
}

}  // namespace epreg
