// The evidence of a model: its blocks set the prior and the likelihood, and a solver runs EP.
#ifndef EPREG_MODEL_MODEL_EVIDENCE_H
#define EPREG_MODEL_MODEL_EVIDENCE_H

#include "ep/solver.h"
#include "learn/block_list.h"
#include "learn/evidence.h"

namespace epreg {

struct Model {
  BlockList blocks;
  Likelihood likelihood;  // a dispersion multiplies each row's parameter
  Control control;        // each evaluation brings its own `tol`
  bool closed_form;       // nodes take the likelihood's closed forms
  bool corrected;         // the solver's correction is wanted
  bool freezes;           // a search may use frozen sites: see ep/parallel.h

  // Makes what a fit keeps of the run that the solver has just made.
  std::function<std::any(const Vector& theta, const Run& run)> keep;
  std::function<void(Index nodes)> expect;
  // Tells rows that are elsewhere of the next run. Empty for rows in memory.
  std::function<void(const Vector& theta, Evidence::Purpose purpose)> announce;
};

class ModelEvidence : public Evidence {
 public:
  ModelEvidence(Solver& solver, Model model);

  const Hyperparameters& hyperparameters() const override {
    return model_.blocks.hyperparameters();
  }
  Evaluation evaluate(const Vector& theta, double tol, Purpose purpose) override;
  bool nodes_differ() const override { return model_.closed_form; }
  std::any keep() override;
  void expect(Index nodes) const override { model_.expect(nodes); }
  bool omits_term() const override { return model_.corrected; }
  OmittedTerm omitted_term() override;
  Vector reported(const Vector& theta) const override { return model_.blocks.reported(theta); }
  Vector floors(const Vector& theta, const Evaluation& there) const override {
    return model_.blocks.floors(theta, *there.run);
  }
  Variances variances() const override { return model_.blocks.variances(); }
  Vector errors(const Vector& theta, const Evaluation& there) const override {
    return model_.blocks.errors(theta, *there.run);
  }
  FeatureMap features(const Vector& theta, const Evaluation& there) const override {
    return model_.blocks.features(theta, *there.run);
  }

  const Vector& last_theta() const { return theta_; }
  const Run& last_run() const { return *run_; }
  // The gap of every sweep so far.
  const std::vector<double>& trace() const { return trace_; }

 protected:
  // The solver has the random effects' prior already.
  virtual Run solve(const Values& values, const Likelihood& likelihood, const Control& control);

  Solver& solver() const { return solver_; }

 private:
  Likelihood likelihood_for(Purpose purpose);

  Solver& solver_;
  Model model_;
  std::vector<double> trace_;

  // Of the last evaluation. The likelihood borrows from the two before it.
  Vector theta_;
  std::shared_ptr<Run> run_ = std::make_shared<Run>();
  Values values_;
  Vector parameters_;
  Likelihood likelihood_;
};

}  // namespace epreg

#endif
