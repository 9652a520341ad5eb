#include "iterative/iterative_solver.h"

#include <utility>

#include "iterative/variances.h"

namespace epreg {

IterativeSolver::IterativeSolver(Team& team, Problem problem, double patience)
    : Solver(team, std::move(problem)),
      law_(team, design(), prior(), patience),
      sweeps_(team, design(), law_) {}

void IterativeSolver::refine(const Likelihood& likelihood, const Control& control) {
  const ColumnSystem& system = law_.system();
  const Columns exact = system.least_shrunk(prior().group.data());
  FinalVariances found = final_variances(team(), system, exact);
  law_.hold_cavities(found.rows);
  const Control patient{control.tol, std::max(control.max_sweeps, 200), control.damping, nullptr};
  if (converged_ && !sweeps_.run(rows(likelihood), patient).converged) {
    throw PrecisionLoss("the sites do not settle under their refined cavities");
  }
  variances_ = std::move(found.coefficients);
  const Vector known = system.exact_variances(team(), exact);
  for (Index k = 0; k < known.size(); ++k) variances_(exact[k]) = known(k);
  report_ = found.report;
  report_.evidence_error = traces_.log_volume.error;
}

BlockMoments IterativeSolver::block_moments() {
  ScaleSlopes slopes(prior().scales.size());
  const Vector away = law_.standardised();
  for (Index j = 0; j < away.size(); ++j) slopes.signal(prior().group[j]) += away(j) * away(j);
  slopes.freedom = traces_.freedom;
  return {slopes, {}};
}

void IterativeSolver::keep(ComponentStore& store, bool /*last*/) {
  store.put_vector("mean", law_.coefficient_means());
  store.put_vector("var", variances_);
  store.put_number("rounding", 0);
  report_.put(store);
}

Outcome IterativeSolver::attempt(const Rows& rows, const Control& control, bool /*warm*/) {
  law_.hold_cavities({});
  Outcome outcome = sweeps_.run(rows, control);
  traces_ = estimate_traces(team(), law_.system(), prior(), traces_.log_volume.count);
  const double evidence = outcome.tally.evidence + traces_.log_volume.value;
  // Steering moves the means, and so the slopes in learned scales. It hardly moves the traces,
  // and the evidence is stationary in the sites.
  const bool steers = prior().scales.size() > 1 && !rows.likelihood.conjugate();
  if (steers && outcome.converged && law_.steer(traces_.total_freedom)) {
    const std::vector<double> earlier = std::move(outcome.trace);
    outcome = sweeps_.run(rows, control);
    outcome.trace.insert(outcome.trace.begin(), earlier.begin(), earlier.end());
  }
  converged_ = outcome.converged;
  if (rows.likelihood.observations().learning) {
    const double gap = outcome.tally.gap;
    law_.calibrate(traces_.total_freedom.value);
    outcome.tally = sweeps_.measure(rows);
    outcome.tally.gap = gap;
  }
  outcome.tally.evidence = evidence;
  outcome.slope_error = traces_.log_volume.slope_error();
  return outcome;
}

void IterativeSolver::forget() {
  law_.forget();
  sweeps_.forget();
}

}  // namespace epreg
