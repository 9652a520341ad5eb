#include "ep/solver.h"

#include <utility>

namespace epreg {

void Solver::set_prior(const Vector& mean, const Vector& extra) {
  problem_.prior.mean = mean;
  problem_.prior.extra = extra;
}

Outcome Solver::run(const Likelihood& likelihood, const Control& control) {
  const Rows rows = this->rows(likelihood);
  const bool warm = std::exchange(problem_.warm, true);
  if (control.max_sweeps == 0) return attempt(rows, control, warm);
  if (!warm) return start(rows, control, false);
  try {
    Outcome outcome = attempt(rows, control, true);
    if (std::isfinite(outcome.tally.evidence + outcome.tally.gap)) return outcome;
  } catch (const PrecisionLoss&) {
    // The same remedy.
  }
  // Remote sites are written afresh by the search for the mode.
  std::fill_n(rows.sites.precision, problem_.design.rows, 0.0);
  std::fill_n(rows.sites.shift, problem_.design.rows, 0.0);
  forget();
  return start(rows, control, true);
}

// Far from a fixed point, negative sites can leave other rows without a cavity. So they are set to
// zero until one is near.
Outcome Solver::start(const Rows& rows, const Control& control, bool warm) {
  if (rows.likelihood.concave() || starts_at_mode()) return attempt(rows, control, warm);
  const Likelihood clamped = rows.likelihood.clamped();
  const Control loose{std::max(control.tol, 0.05), std::min(control.max_sweeps, 30),
                      control.damping, nullptr};
  attempt({clamped, rows.sites, rows.offsets}, loose, warm);
  return attempt(rows, control, true);
}

double Solver::rounding_error(const Coefficients& coefficients, const RowSource& source,
                              const Outcome& outcome, const Control& control) const {
  const double bound = coefficients.rounding_bound(problem_.sizes, outcome.tally.strain);
  return outcome.converged && bound > control.tol ? coefficients.measure_rounding(source) : bound;
}

}  // namespace epreg
