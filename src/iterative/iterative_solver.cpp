#include "iterative/iterative_solver.h"

#include <utility>

#include "design/chosen_rows.h"
#include "iterative/variances.h"

namespace epreg {

IterativeSolver::IterativeSolver(Team& team, Problem problem)
    : Solver(team, std::move(problem)),
      law_(team, design(), prior()),
      sweeps_(team, design(), law_) {}

Moments IterativeSolver::moments() {
  const ColumnSystem& system = law_.system();
  const Columns unshrunk =
      positions_where(system.size(), [&](Index j) { return prior().group[j] == 0; });
  return {law_.coefficient_means(),
          coefficient_variances(team(), system, system.least_shrunk(unshrunk), report_)};
}

BlockMoments IterativeSolver::block_moments() {
  ScaleSlopes slopes(prior().scales.size());
  const Vector away = law_.standardised();
  for (Index j = 0; j < away.size(); ++j) slopes.signal(prior().group[j]) += away(j) * away(j);
  slopes.freedom = traces_.freedom;
  return {slopes, {}};
}

void IterativeSolver::keep(ComponentStore& store, bool /*last*/) {
  const Moments found = moments();
  store.put_vector("mean", found.mean);
  store.put_vector("var", found.var);
  store.put_number("rounding", 0);
  report_.evidence_error = traces_.log_volume.error;
  report_.put(store);
}

Outcome IterativeSolver::attempt(const Rows& rows, const Control& control, bool /*warm*/) {
  Outcome outcome = sweeps_.run(rows, control);
  traces_ = estimate_traces(team(), law_.system(), prior());
  if (rows.likelihood.observations().learning) {
    const double gap = outcome.tally.gap;
    law_.calibrate(rows.sites, traces_.freedom.sum());
    outcome.tally = sweeps_.measure(rows);
    outcome.tally.gap = gap;
  }
  outcome.tally.evidence += traces_.log_volume.value;
  return outcome;
}

void IterativeSolver::forget() {
  law_.forget();
  sweeps_.forget();
}

}  // namespace epreg
