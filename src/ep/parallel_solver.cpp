#include "ep/parallel_solver.h"

#include <utility>

namespace epreg {

ParallelSolver::ParallelSolver(Team& team, Problem problem, Passes passes)
    : PrimalSolver(team, std::move(problem)),
      parallel_(coefficients_, passes.stride),
      remote_(std::move(passes.remote)) {
  if (passes.law.mean.size() == 0) return;
  coefficients_.law = std::move(passes.law);
  parallel_.resume();
}

const Whitening* ParallelSolver::tall_law() const {
  return remote_ ? &coefficients_.law : PrimalSolver::tall_law();
}

void ParallelSolver::forget() {
  PrimalSolver::forget();
  parallel_.forget();
}

Outcome ParallelSolver::iterate(const Rows& rows, const Control& control, bool warm) {
  if (sequential_) return PrimalSolver::iterate(rows, control, warm);
  // A sequential sweep makes its rows dense, which on a large sparse design costs more than a
  // hundred damped passes.
  const Design& x = design();
  const bool patient = remote_ || (x.sparse() && x.rows * x.cols * x.cols > Index{10'000'000'000});
  Outcome outcome = parallel_.run(source(rows), control, patient);
  outcome.parallel = patient || outcome.converged || outcome.sweeps() >= control.max_sweeps;
  if (outcome.parallel) return outcome;
  sequential_ = true;
  geometry().rebuild(rows);
  return run_sequential(geometry(), rows, control, outcome);
}

RowSource ParallelSolver::source(const Rows& rows) const {
  return remote_ ? remote_ : PrimalSolver::source(rows);
}

Outcome ModeSolver::attempt(const Rows& rows, const Control& control, bool /*warm*/) {
  coefficients_.reset();
  return parallel_.find_mode(source(rows), control);
}

}  // namespace epreg
