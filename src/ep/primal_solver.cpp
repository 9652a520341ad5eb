#include "ep/primal_solver.h"

#include <utility>

namespace epreg {

PrimalSolver::PrimalSolver(Team& team, Problem problem)
    : SequentialSolver(team, std::move(problem)),
      coefficients_(team, prior()),
      primal_(team, design(), coefficients_) {}

void PrimalSolver::keep(ComponentStore& store, bool /*last*/) {
  store.put_law(coefficients_.law);
  store.put_number("rounding", rounding_error_);
}

const Whitening* PrimalSolver::tall_law() const {
  return design().rows > 10 * design().cols ? &coefficients_.law : nullptr;
}

std::unique_ptr<Background> PrimalSolver::background(const Rows& rows, const Columns& columns,
                                                     const Known& /*known*/) {
  return primal_background(team(), source(rows), coefficients_.law, prior().unit_sd, columns);
}

Outcome PrimalSolver::attempt(const Rows& rows, const Control& control, bool warm) {
  if (!warm) coefficients_.reset();
  Outcome outcome = iterate(rows, control, warm);
  rounding_error_ = rounding_error(coefficients_, source(rows), outcome, control);
  return outcome;
}

void PrimalSolver::forget() {
  coefficients_.reset();
  primal_.forget();
}

Outcome PrimalSolver::iterate(const Rows& rows, const Control& control, bool warm) {
  if (warm || prior().correlated()) primal_.rebuild(rows);
  return run_sequential(primal_, rows, control);
}

}  // namespace epreg
