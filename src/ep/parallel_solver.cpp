#include "ep/parallel_solver.h"

#include <limits>
#include <utility>

namespace epreg {
namespace {

constexpr int kEndless = std::numeric_limits<int>::max();

// Before sequential sweeps take over. One of those makes its rows dense, so on a sparse design it
// costs as much as many damped passes.
int allowed_setbacks(const Design& x) {
  if (!x.sparse()) return 2;
  const auto n = static_cast<double>(x.rows);
  const auto p = static_cast<double>(x.cols);
  if (n * p * p > 1e10) return kEndless;
  return static_cast<int>(std::clamp(n * p * p / (p * p * p + 700 * n), 2.0, 30.0));
}

}  // namespace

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
  const int setbacks = remote_ ? kEndless : allowed_setbacks(design());
  const double unit = rows.likelihood.unit();
  if (control.may_freeze) {
    if (std::optional<Outcome> found = parallel_.run_frozen(control, unit)) return *found;
  }
  Outcome outcome = parallel_.run(source(rows), control, setbacks);
  if (control.may_freeze && outcome.converged) parallel_.freeze(outcome, unit);
  outcome.parallel =
      setbacks == kEndless || outcome.converged || outcome.sweeps() >= control.max_sweeps;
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
