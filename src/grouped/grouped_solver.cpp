#include "grouped/grouped_solver.h"

#include <utility>

#include "grouped/levels.h"

namespace epreg {

GroupedSolver::GroupedSolver(Team& team, Problem problem, Terms terms, Blocks blocks)
    : Solver(team, std::move(problem)),
      coefficients_(team, prior()),
      effects_(make_effects(team, std::move(terms), design().rows, blocks)),
      joint_(team, design(), coefficients_, *effects_),
      sweeps_(team, design(), joint_) {
  if (is_warm()) sweeps_.resume();
}

BlockMoments GroupedSolver::block_moments() {
  return {coefficients_.scale_slopes(), joint_.term_slopes()};
}

void GroupedSolver::keep(ComponentStore& store, bool /*last*/) {
  store.put_law(coefficients_.law);
  store.put_number("rounding", rounding_error_);
  const auto put_effects = [&](const char* name, const ConstMatrixRef& columns) {
    effects_->unwhiten(columns, store.add_matrix(name, columns.rows(), columns.cols()));
  };
  put_effects("effect_mean", joint_.effect_means());
  put_effects("effect_slope", joint_.seen().effect_slopes());
  if (const Coupling* coupling = effects_->coupling()) coupling->report().put(store);
}

// Of very many levels it takes as few as give the correction to about kError posterior sds. The
// first call chooses them, so that the correction is a smooth function of the hyperparameters.
Correction GroupedSolver::correction(const Likelihood& likelihood) {
  constexpr Index kLeastLevels = 500;
  constexpr double kError = 0.02;
  const auto sum_over = [&](Index stride) {
    return correct_levels(team(), *effects_, joint_.seen(), rows(likelihood), stride);
  };
  if (level_stride_ == 0) {
    const Index widest = ceil_div(effects_->layout().eliminated_levels, kLeastLevels);
    const LevelCorrection first = sum_over(widest);
    const double enough = 1 + std::floor(kError * kError / first.roughness);
    level_stride_ = enough < static_cast<double>(widest) ? static_cast<Index>(enough) : widest;
    if (level_stride_ == widest) return {first.log_factor, first.gradient};
  }
  const LevelCorrection found = sum_over(level_stride_);
  return {found.log_factor, found.gradient};
}

Outcome GroupedSolver::attempt(const Rows& rows, const Control& control, bool /*warm*/) {
  effects_->set_prior(prior().effects);
  Outcome outcome = sweeps_.run(rows, control);
  rounding_error_ = rounding_error(coefficients_, joint_.seen().source(rows), outcome, control) +
                    effects_->rounding_error();
  if (const Coupling* coupling = effects_->coupling()) {
    outcome.slope_error = coupling->log_determinant().slope_error() / 2;
  }
  return outcome;
}

void GroupedSolver::forget() {
  coefficients_.reset();
  sweeps_.forget();
}

}  // namespace epreg
