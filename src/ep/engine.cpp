#include "ep/engine.h"

#include <utility>

namespace epreg {

Engine::Engine(Team& team, Problem problem) : team_(team), problem_(std::move(problem)) {
  if (problem_.algorithm == Algorithm::dual) {
    dual_.emplace(team, problem_.design, problem_.prior, problem_.head, problem_.offsets);
    return;
  }
  coefficients_.emplace(team, problem_.prior);
  if (problem_.algorithm == Algorithm::grouped) {
    grouped_.emplace(team, problem_.design, *coefficients_, problem_.terms);
    return;
  }
  primal_.emplace(team, problem_.design, *coefficients_);
  parallel_.emplace(*coefficients_, problem_.stride);
  if (problem_.law.mean.size() == 0) return;
  coefficients_->law = std::move(problem_.law);
  parallel_->resume();
}

Outcome Engine::run(const Likelihood& likelihood, const Vector& scales, const Control& control) {
  const Rows rows = this->rows(likelihood);
  problem_.prior.scales = scales;
  const bool warm = std::exchange(problem_.warm, true);
  if (control.max_sweeps == 0) return attempt(rows, control, warm);
  if (!warm) return start(rows, control, false);
  try {
    Outcome outcome = attempt(rows, control, true);
    if (std::isfinite(outcome.tally.evidence + outcome.tally.gap)) return outcome;
  } catch (const PrecisionLoss&) {
    // The same remedy.
  }
  forget(rows);
  return start(rows, control, true);
}

// Far from a fixed point, negative sites can leave other rows without a cavity. So they are held at
// zero until one is near, as they are in parallel EP's search for the mode.
Outcome Engine::start(const Rows& rows, const Control& control, bool warm) {
  if (rows.likelihood.concave() || problem_.algorithm == Algorithm::parallel ||
      problem_.algorithm == Algorithm::mode) {
    return attempt(rows, control, warm);
  }
  const Likelihood held = rows.likelihood.held();
  const Control loose{std::max(control.tol, 0.05), std::min(control.max_sweeps, 30),
                      control.damping, nullptr};
  attempt({held, rows.sites, rows.offsets}, loose, warm);
  return attempt(rows, control, true);
}

void Engine::set_prior(const Vector& mean, const Vector& extra) {
  problem_.prior.mean = mean;
  problem_.prior.extra = extra;
  if (dual_) dual_->read_prior();
}

void Engine::rebuild(const Rows& rows, const Vector& scales) {
  problem_.prior.scales = scales;
  if (dual_) {
    dual_->rebuild(rows);
  } else {
    primal_->rebuild(rows);
  }
}

void Engine::sweep(const Rows& rows, double damping) {
  constexpr double kTol = 1e-4;
  if (dual_) {
    dual_->sweep(rows, damping, kTol);
  } else {
    primal_->sweep(rows, damping, kTol);
  }
}

Moments Engine::moments() { return dual_ ? dual_->moments() : coefficients_->moments(); }

// Remote sites are written afresh by the search for the mode.
void Engine::forget(const Rows& rows) {
  std::fill_n(rows.sites.precision, problem_.design.rows, 0.0);
  std::fill_n(rows.sites.shift, problem_.design.rows, 0.0);
  if (dual_) return;
  coefficients_->reset();
  if (grouped_) return grouped_->forget();
  primal_->forget();
  parallel_->forget();
}

Outcome Engine::attempt(const Rows& rows, const Control& control, bool warm) {
  if (dual_) {
    if (warm) dual_->rebuild(rows);
    return run_sequential(*dual_, rows, control);
  }
  if (problem_.algorithm == Algorithm::mode) {
    coefficients_->reset();
    return parallel_->find_mode(source(rows), control);
  }
  Outcome outcome = grouped_ ? grouped_->run(rows, control) : run_primal(rows, control, warm);
  rounding_error_ = coefficients_->rounding_bound(problem_.sizes, outcome.tally.strain);
  if (outcome.converged && rounding_error_ > control.tol) {
    rounding_error_ = coefficients_->measure_rounding(source(rows));
  }
  if (grouped_) rounding_error_ += grouped_->joint().effects().rounding_error();
  return outcome;
}

RowSource Engine::source(const Rows& rows) {
  if (grouped_) return grouped_->joint().source(rows);
  return problem_.remote ? problem_.remote : primal_->source(rows);
}

Outcome Engine::run_primal(const Rows& rows, const Control& control, bool warm) {
  if (!warm) coefficients_->reset();
  if (problem_.remote) return parallel_->run(problem_.remote, control, true);

  Outcome outcome;
  if (problem_.algorithm == Algorithm::parallel) {
    // A sequential sweep makes its rows dense, which on a large sparse design costs more than a
    // hundred damped passes.
    const Design& design = problem_.design;
    const bool patient =
        design.sparse() && design.rows * design.cols * design.cols > Index{10'000'000'000};
    outcome = parallel_->run(primal_->source(rows), control, patient);
    if (outcome.converged || outcome.sweeps() >= control.max_sweeps) return outcome;
    problem_.algorithm = Algorithm::primal;
    primal_->rebuild(rows);
  } else if (warm || problem_.prior.correlated()) {
    primal_->rebuild(rows);
  }
  return run_sequential(*primal_, rows, control, outcome);
}

ScaleSlopes Engine::scale_slopes() {
  return dual_ ? dual_->scale_slopes() : coefficients_->scale_slopes();
}

}  // namespace epreg
