#include "ep/geometry.h"

namespace epreg {

Outcome run_sequential(Geometry& geometry, const Rows& rows, const Control& control,
                       Outcome outcome) {
  constexpr int kSweepsBetweenRebuilds = 12;
  constexpr double kLeastDamping = 0.25;
  double damping = control.damping > 0 ? control.damping : 1;
  double previous = 0;
  for (int sweep = 1;; ++sweep) {
    bool due = true;
    if (outcome.sweeps() < control.max_sweeps) {
      const double gap = geometry.sweep(rows, damping, control.tol);
      outcome.note_sweep(control, gap);
      // A sweep meets the gaps of the one before it, and leaves them smaller by about its rate.
      const double rate = gap < previous ? gap / previous : 1;
      const double left = gap * (sweep == 1 ? control.first_rate : rate);
      due =
          rows.likelihood.conjugate() || left < control.tol || sweep % kSweepsBetweenRebuilds == 0;
      if (control.damping == 0 && sweep > 4) {
        damping = rate < 1 ? std::min(1.0, damping * 1.1) : std::max(kLeastDamping, damping * 0.8);
      }
      previous = gap;
    }
    const bool last = outcome.sweeps() >= control.max_sweeps;
    if (!due && !last) continue;
    geometry.rebuild(rows);
    outcome.tally = geometry.check(rows);
    outcome.converged = outcome.tally.gap < control.tol && std::isfinite(outcome.tally.evidence);
    if (outcome.converged || last) return outcome;
  }
}

}  // namespace epreg
