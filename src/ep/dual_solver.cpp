#include "ep/dual_solver.h"

#include <utility>

namespace epreg {

DualSolver::DualSolver(Team& team, Problem problem, Columns head, Digits digits)
    : SequentialSolver(team, std::move(problem)),
      dual_(team, design(), prior(), std::move(head), offsets(), digits) {}

void DualSolver::set_prior(const Vector& mean, const Vector& extra) {
  Solver::set_prior(mean, extra);
  dual_.read_prior();
}

void DualSolver::keep(ComponentStore& store, bool last) {
  const DualPosterior found = dual_.posterior(last);
  store.put_vector("mean", found.mean);
  store.put_vector("var", found.var);
  store.put_matrix("root", found.root);
  store.put_lower("solver", found.solver);
  store.put_matrix("link", found.link);
  store.put_vector("site_sd", found.site_sd);
  store.put_number("rounding", dual_.rounding_error());
}

std::unique_ptr<Background> DualSolver::background(const Rows& /*rows*/, const Columns& columns,
                                                   const Known& known) {
  return dual_background(team(), {design(), columns, prior().unit_sd}, dual_.row_form(), known);
}

Outcome DualSolver::attempt(const Rows& rows, const Control& control, bool warm) {
  if (warm) dual_.rebuild(rows);
  return run_sequential(dual_, rows, control);
}

}  // namespace epreg
