// The engine, as R/core-engine.R and R/rows-shard-worker.R call it.
#include "bind_engine.h"

#include "ep/dual_solver.h"
#include "ep/parallel_solver.h"
#include "grouped/grouped_solver.h"
#include "iterative/iterative_solver.h"
#include "likelihood/block.h"

namespace epreg {
namespace {

class ListStore : public ComponentStore {
 public:
  VectorMap add_vector(const char* name, Index size) override {
    return {add(name, new_vector(size)), size};
  }
  Eigen::Map<Matrix> add_matrix(const char* name, Index rows, Index cols) override {
    return {add(name, new_matrix(rows, cols)), rows, cols};
  }

  Rcpp::List arrays;

 private:
  double* add(const char* name, const Rcpp::RObject& array) {
    set_entry(arrays, {name, array});
    return REAL(array);
  }
};

Problem problem_from(SEXP problem) {
  Problem out;
  out.prior = prior_from(entry(problem, "prior"));
  out.sizes = vector_from(entry(problem, "sizes"));
  if (has_entry(problem, "remote")) return out;
  out.design = design_from(entry(problem, "design"));
  out.offsets = readable(entry(problem, "offset"));
  out.sites = sites_from(entry(problem, "sites"));
  out.warm = Rcpp::as<bool>(entry(problem, "warm"));
  return out;
}

Passes passes_from(SEXP problem) {
  Passes out;
  out.stride = Rcpp::as<int>(entry(problem, "stride"));
  if (has_entry(problem, "remote")) {
    out.remote = [pass = Rcpp::Function(entry(problem, "remote"))](const PassRequest& request) {
      return sums_from(Rcpp::RObject(pass(to_r(request))));
    };
  } else if (entry(problem, "law") != R_NilValue) {
    SEXP law = entry(problem, "law");
    out.law = {vector_from(entry(law, "mean")), matrix_from(entry(law, "root"))};
  }
  return out;
}

std::unique_ptr<Solver> solver_from(Team& team, SEXP given) {
  const auto kind = Rcpp::as<std::string>(entry(given, "algorithm"));
  Problem problem = problem_from(given);
  if (kind == "primal") return std::make_unique<PrimalSolver>(team, std::move(problem));
  if (kind == "dual") {
    const bool single = Rf_asLogical(field(given, "single")) == TRUE;
    return std::make_unique<DualSolver>(team, std::move(problem),
                                        columns_from(entry(given, "head")),
                                        single ? Digits::single : Digits::full);
  }
  if (kind == "parallel") {
    return std::make_unique<ParallelSolver>(team, std::move(problem), passes_from(given));
  }
  if (kind == "mode") {
    return std::make_unique<ModeSolver>(team, std::move(problem), passes_from(given));
  }
  if (Terms terms = terms_from(entry(given, "terms")); !terms.empty()) {
    return std::make_unique<GroupedSolver>(team, std::move(problem), std::move(terms),
                                           kind == "iterative" ? Blocks::small : Blocks::whole);
  }
  if (kind == "iterative") {
    return std::make_unique<IterativeSolver>(team, std::move(problem),
                                             Rf_asReal(entry(given, "patience")));
  }
  throw std::invalid_argument("unknown solver: " + kind);
}

}  // namespace

Prior prior_from(SEXP prior) {
  Prior out;
  out.mean = vector_from(entry(prior, "mean"));
  out.unit_sd = vector_from(entry(prior, "sd"));
  out.group = Rcpp::as<std::vector<int>>(entry(prior, "group"));
  out.scales.setOnes(out.group.empty() ? 1
                                       : *std::max_element(out.group.begin(), out.group.end()) + 1);
  if (has_entry(prior, "whitener")) out.whitener = matrix_from(entry(prior, "whitener"));
  return out;
}

Control control_from(SEXP control) {
  Control out{Rcpp::as<double>(entry(control, "tol")), Rcpp::as<int>(entry(control, "max_sweeps")),
              Rcpp::as<double>(entry(control, "damping")), nullptr};
  if (entry(control, "progress") != R_NilValue) {
    out.progress = [show = Rcpp::Function(entry(control, "progress"))](int sweep, double gap) {
      show(sweep, gap);
    };
  }
  return out;
}

Rcpp::List to_r(const Outcome& outcome) {
  Rcpp::List out = to_r(outcome.tally);
  set_entry(out, {"converged", outcome.converged});
  set_entry(out, {"trace", outcome.trace});
  set_entry(out, {"parallel", outcome.parallel});
  set_entry(out, {"gaps", to_r(outcome.coefficient_gaps)});
  return out;
}

}  // namespace epreg

// [[Rcpp::export(rng = false)]]
SEXP cpp_engine_open(const Rcpp::List& problem, const Rcpp::List& machine) {
  auto session = std::make_unique<epreg::Session>();
  session->borrowed.push_back(problem);
  session->team = epreg::team_from(machine);
  session->solver = epreg::solver_from(*session->team, problem);
  return Rcpp::XPtr<epreg::Session>(session.release());
}

// [[Rcpp::export(rng = false)]]
void cpp_engine_close(SEXP handle) { Rcpp::XPtr<epreg::Session>(handle).release(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_engine_run(SEXP handle, const Rcpp::List& likelihood, SEXP scales,
                          const Rcpp::List& control) {
  epreg::Solver& solver = epreg::solver_of(handle);
  solver.set_scales(epreg::vector_from(scales));
  return epreg::to_r(solver.run(epreg::likelihood_from(likelihood), epreg::control_from(control)));
}

// After the `last` reading the engine may not be run again.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_engine_posterior(SEXP handle, bool last) {
  epreg::ListStore store;
  epreg::solver_of(handle).keep(store, last);
  return store.arrays;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pass(const Rcpp::List& design, const Rcpp::List& likelihood, SEXP offset,
                    const Rcpp::List& sites, const Rcpp::List& request, const Rcpp::List& machine) {
  epreg::Whitening law{epreg::vector_from(epreg::entry(request, "mean")),
                       epreg::matrix_from(epreg::entry(request, "root"))};
  if (epreg::has_entry(request, "rounding")) {
    law.rounding = Rcpp::as<double>(epreg::entry(request, "rounding"));
  }
  const auto task = static_cast<epreg::PassTask>(Rcpp::as<int>(epreg::entry(request, "task")));
  const epreg::PassSums sums = epreg::pass_over_rows(
      *epreg::team_from(machine), epreg::design_from(design),
      {epreg::likelihood_from(likelihood), epreg::sites_from(sites), epreg::readable(offset)},
      {task, law, Rcpp::as<double>(epreg::entry(request, "damping"))});
  Rcpp::List out = epreg::to_r(sums.tally);
  epreg::set_entry(out, {"outer", epreg::to_r(sums.sites.outer)});
  epreg::set_entry(out, {"linear", epreg::to_r(sums.sites.linear)});
  return out;
}

// A column for each of log Z, the mean, the variance and the score.
// [[Rcpp::export(rng = false)]]
SEXP cpp_tilt(const Rcpp::List& likelihood, SEXP mean, SEXP var) {
  const epreg::Likelihood family = epreg::likelihood_from(likelihood);
  const auto means = epreg::vector_from(mean);
  const auto vars = epreg::vector_from(var);
  epreg::Matrix out(means.size(), 4);
  for (epreg::Index i = 0; i < means.size(); ++i) {
    if (i % 65536 == 65535) Rcpp::checkUserInterrupt();
    const epreg::Tilted found = family.tilt(i, {means(i), vars(i)});
    out.row(i) << found.log_z, found.mean, vars(i) / (1 + found.precision * vars(i)),
        found.substituted ? NA_REAL : found.score;
  }
  return epreg::to_r(out);
}

// The moments as a pass finds them, a block at a time: log Z, its slope, the site's precision, the
// score, the information, and whether the row took the block's series.
// [[Rcpp::export(rng = false)]]
SEXP cpp_tilt_blocks(const Rcpp::List& likelihood, SEXP mean, SEXP var, const Rcpp::List& machine) {
  using epreg::Block;
  const epreg::Likelihood family = epreg::likelihood_from(likelihood);
  const auto block = std::make_unique<Block>(epreg::team_from(machine)->kernels().avx2);
  epreg::Matrix out(Rf_xlength(mean), 6);
  for (epreg::Index first = 0; first < out.rows(); first += Block::kRows) {
    const epreg::Range rows{first, std::min(first + Block::kRows, out.rows())};
    std::copy_n(epreg::readable(mean) + first, rows.size(), block->mean.data());
    std::copy_n(epreg::readable(var) + first, rows.size(), block->var.data());
    family.tilt(rows, *block);
    for (epreg::Index i = 0; i < rows.size(); ++i) {
      const epreg::Tilted& found = block->tilted[i];
      out.row(first + i) << found.log_z, found.slope, found.precision, found.score,
          found.information, block->done[i] ? 1 : 0;
    }
  }
  return epreg::to_r(out);
}
