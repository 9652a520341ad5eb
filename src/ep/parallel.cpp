#include "ep/parallel.h"

#include <utility>

#include "ep/damping.h"
#include "linalg/triangular.h"

namespace epreg {

// Newton's method with backtracking. Returns whether a step was short enough.
bool Parallel::newton(const RowSource& source, Index stride, const Control& control,
                      Outcome& outcome, const ShortEnough& short_enough) {
  constexpr int kMostSteps = 60;
  // Each step has its own allowance, since a pass writes the sites: to end on a rejected point
  // would hand EP the sites of an overshoot.
  constexpr int kMostRetreats = 60;
  const auto weight = static_cast<double>(stride);
  Whitening& law = coefficients_.law;
  Vector accepted = law.mean;
  double best = -kInfinity;
  int steps = 0;
  int retreats = 0;
  while (steps < kMostSteps && retreats < kMostRetreats && outcome.sweeps() < control.max_sweeps) {
    PassSums sums = source({PassTask::newton, law, 1, stride});
    const double objective = weight * sums.tally.evidence + coefficients_.log_prior();
    if (!(objective >= best - 1e-10 * std::abs(best))) {
      law.mean = accepted + 0.3 * (law.mean - accepted);
      ++retreats;
      continue;
    }
    ++steps;
    retreats = 0;
    best = objective;
    accepted = law.mean;
    sums.sites.outer *= weight;
    sums.sites.linear *= weight;
    const Movement moved = coefficients_.absorb(sums.sites);
    if (stride == 1) outcome.note_sweep(control, moved.mean);
    if (short_enough(moved, moved.length * std::sqrt(sums.tally.widest))) return true;
  }
  return false;
}

// Stops where EP can take over.
void Parallel::approach_mode(const RowSource& source, Index stride, const Control& control,
                             Outcome& outcome) {
  newton(source, stride, control, outcome, [stride](const Movement& moved, double reach) {
    return moved.covariance < 1e3 && (reach < (stride == 1 ? 2 : 0.5) || moved.mean < 0.5);
  });
}

// Under separation the steps soon look short, but the covariance goes on growing.
Outcome Parallel::find_mode(const RowSource& source, const Control& control) {
  Outcome outcome;
  outcome.converged = newton(source, 1, control, outcome, [](const Movement& moved, double) {
    return moved.mean < 0.01 && moved.covariance < 0.05;
  });
  return outcome;
}

// A check that passes counts as the last sweep.
bool Parallel::settled(const RowSource& source, const Control& control, Outcome& outcome) {
  if (outcome.sweeps() >= control.max_sweeps) return false;
  const Tally tally = coefficients_.check(source);
  if (!(tally.gap < control.tol && std::isfinite(tally.evidence))) return false;
  outcome.note_sweep(control, tally.gap);
  outcome.tally = tally;
  outcome.converged = true;
  last_ = coefficients_.implied_sums();
  return true;
}

void Parallel::freeze(const Outcome& outcome, double unit) {
  constexpr double kWidestVariance = 0.02;
  if (!(outcome.tally.widest < kWidestVariance * unit * unit)) return;
  frozen_ = {coefficients_.law, coefficients_.implied_sums(), outcome.tally};
  frozen_->tally.evidence -= coefficients_.log_ratio();
}

// No linear predictor moves by more than the `reach`, and most by far less. The curvature of its
// likelihood changes in proportion.
std::optional<Outcome> Parallel::run_frozen(const Control& control, double unit) {
  if (!frozen_) return {};
  const auto& [law, sums, tally] = *frozen_;
  coefficients_.law = law;
  const double reach = coefficients_.absorb(sums).length * std::sqrt(tally.widest) / unit;
  if (!(reach < std::clamp(30 * control.tol, 0.3, 1.0))) return {};
  const Vector step = solve_lower_transposed(law.root, coefficients_.law.mean - law.mean);
  const double curved =
      2 * step.dot(lower_times(sums.outer, step)) - step.cwiseAbs2().dot(sums.outer.diagonal());
  Outcome outcome;
  outcome.tally = tally;
  outcome.tally.evidence += sums.linear.dot(step) - curved / 2 + coefficients_.log_ratio();
  outcome.converged = outcome.parallel = true;
  outcome.slope_error = reach / 10;
  return outcome;
}

Outcome Parallel::run(const RowSource& source, const Control& control, int most_setbacks) {
  Outcome outcome;
  if (frozen_) coefficients_.law = std::move(frozen_->law);
  frozen_.reset();
  coefficients_.law.rounding = std::clamp(1e-5 * control.tol, 1e-11, 1e-9);
  if (last_.linear.size() > 0) {
    coefficients_.absorb(std::exchange(last_, {}));
  } else if (std::exchange(resumed_, false)) {
    coefficients_.rebuild(source);
  } else {
    if (stride_ > 1) approach_mode(source, stride_, control, outcome);
    approach_mode(source, 1, control, outcome);
  }

  Damping damping(control.damping);
  double previous = kInfinity;
  int setbacks = 0;
  while (outcome.sweeps() < control.max_sweeps) {
    PassSums sums = source({PassTask::update, coefficients_.law, damping.value()});
    Whitening measured = coefficients_.law;
    sums.tally.evidence += coefficients_.log_ratio();
    const Movement moved = coefficients_.absorb(sums.sites);
    // Small gaps at many sites can add up to a large step, so both must be small.
    const double gap =
        std::max(sums.tally.gap, std::max(moved.mean, moved.covariance) / damping.value());
    outcome.note_sweep(control, gap);
    if (previous < kInfinity) rate_ = gap / previous;
    if (gap < control.tol && std::isfinite(sums.tally.evidence)) {
      coefficients_.law = std::move(measured);
      last_ = std::move(sums.sites);
      outcome.tally = sums.tally;
      outcome.tally.gap = gap;
      outcome.converged = true;
      return outcome;
    }
    if (!(gap < 0.8 * previous) && ++setbacks > most_setbacks) return outcome;
    // The gap falls by a steady factor. A check costs about half of a pass that updates.
    const bool nearly_there = 20 * gap * rate_ < control.tol;
    if (nearly_there && damping.value() == 1 && settled(source, control, outcome)) return outcome;
    damping.adapt(gap, previous, coefficients_.law.mean - measured.mean, coefficients_.law);
    previous = gap;
  }
  coefficients_.rebuild(source);
  outcome.tally = coefficients_.check(source);
  return outcome;
}

}  // namespace epreg
