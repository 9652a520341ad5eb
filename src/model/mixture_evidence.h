// The evidence of a model under a scale mixture, by coefficient-wise EP. That sums out the
// mixture's own hyperparameters, so the blocks hold only the others.
#ifndef EPREG_MODEL_MIXTURE_EVIDENCE_H
#define EPREG_MODEL_MIXTURE_EVIDENCE_H

#include "model/model_evidence.h"
#include "sparsity/coefficient_sites.h"

namespace epreg {

// The coefficients' sites have failed to settle too often for a search to go on.
class Unsettled : public std::runtime_error {
 public:
  Unsettled() : std::runtime_error("the coefficients' sites did not settle") {}
};

class MixtureEvidence : public ModelEvidence {
 public:
  // The evaluation that brings the count of those that have not converged to `patience` throws
  // Unsettled. Its posterior can still be kept.
  MixtureEvidence(Solver& solver, Model model, CoefficientSites& sites, int patience);

  Evaluation evaluate(const Vector& theta, double tol, Purpose purpose) override;

 protected:
  Run solve(const Values& values, const Likelihood& likelihood, const Control& control) override;

 private:
  CoefficientSites& sites_;
  int patience_;
};

}  // namespace epreg

#endif
