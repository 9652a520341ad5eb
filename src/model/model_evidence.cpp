#include "model/model_evidence.h"

#include <utility>

namespace epreg {

ModelEvidence::ModelEvidence(Solver& solver, Model model)
    : solver_(solver), model_(std::move(model)), likelihood_(model_.likelihood) {}

Evaluation ModelEvidence::evaluate(const Vector& theta, double tol, Purpose purpose) {
  theta_ = theta;
  values_ = model_.blocks.values(theta);
  likelihood_ = likelihood_for(purpose);
  if (model_.announce) model_.announce(theta, purpose);
  solver_.set_effect_prior(values_.effects);
  Control control = model_.control;
  control.tol = tol;
  control.may_freeze = model_.freezes && tol > model_.control.tol && !values_.sets_likelihood();
  if (const Outcome& last = run_->outcome; last.converged && last.sweeps() > 0) {
    control.first_rate = std::min(2 * last.tally.gap / (last.trace.back() + 1e-300), 1.0);
  }
  run_ = std::make_shared<Run>(solve(values_, likelihood_, control));
  const Outcome& outcome = run_->outcome;
  trace_.insert(trace_.end(), outcome.trace.begin(), outcome.trace.end());
  run_->sweeps_so_far = trace_.size();

  Slopes slopes = model_.blocks.slopes(theta, *run_);
  Evaluation out;
  out.value = outcome.tally.evidence;
  out.gradient = std::move(slopes.gradient);
  out.information = std::move(slopes.information);
  out.slack = out.slope_error = outcome.slope_error;
  out.freedom = std::move(slopes.freedom);
  out.total_freedom = run_->moments.groups.freedom.sum();
  out.converged = outcome.converged;
  out.gap = outcome.tally.gap;
  out.run = run_;
  return out;
}

std::any ModelEvidence::keep() {
  solver_.refine(likelihood_, model_.control);
  return model_.keep(theta_, *run_);
}

OmittedTerm ModelEvidence::omitted_term() {
  Correction found = solver_.correction(likelihood_);
  return {found.log_factor, std::move(found.gradient)};
}

Run ModelEvidence::solve(const Values& values, const Likelihood& likelihood,
                         const Control& control) {
  solver_.set_scales(values.scales);
  Outcome outcome = solver_.run(likelihood, control);
  return {std::move(outcome), solver_.block_moments()};
}

Likelihood ModelEvidence::likelihood_for(Purpose purpose) {
  Observations data = model_.likelihood.observations();
  data.closed_form = model_.closed_form && purpose == Purpose::node;
  data.learning = values_.sets_likelihood() && !data.closed_form;
  // Rows that are elsewhere have their parameters there, and this likelihood may have none.
  if (!model_.announce) data = values_.applied(data, solver_.design().rows, parameters_);
  return model_.likelihood.of(data);
}

}  // namespace epreg
