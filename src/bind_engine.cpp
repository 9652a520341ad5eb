// The engine, as R/engine.R and R/shard-worker.R call it.
#include "bind_engine.h"

#include "likelihood/block.h"

namespace epreg {
namespace {

Algorithm algorithm_from(const std::string& name) {
  if (name == "dual") return Algorithm::dual;
  if (name == "grouped") return Algorithm::grouped;
  if (name == "mode") return Algorithm::mode;
  return name == "parallel" ? Algorithm::parallel : Algorithm::primal;
}

Prior prior_from(const Rcpp::List& prior) {
  Prior out;
  out.mean = vector_from(prior["mean"]);
  out.unit_sd = vector_from(prior["sd"]);
  out.group = Rcpp::as<std::vector<int>>(prior["group"]);
  out.scales.setOnes(out.group.empty() ? 1
                                       : *std::max_element(out.group.begin(), out.group.end()) + 1);
  if (prior.containsElementNamed("whitener")) out.whitener = matrix_from(prior["whitener"]);
  return out;
}

Problem problem_from(const Rcpp::List& problem) {
  Problem out{};
  out.algorithm = algorithm_from(Rcpp::as<std::string>(problem["algorithm"]));
  out.prior = prior_from(problem["prior"]);
  out.sizes = vector_from(problem["sizes"]);
  out.stride = Rcpp::as<int>(problem["stride"]);
  if (problem.containsElementNamed("remote")) {
    out.remote = [pass = Rcpp::Function(problem["remote"])](const PassRequest& request) {
      return sums_from(pass(to_r(request)));
    };
    return out;
  }
  out.design = design_from(problem["design"]);
  out.offsets = readable(problem["offset"]);
  out.sites = sites_from(problem["sites"]);
  out.head = columns_from(problem["head"]);
  if (out.algorithm == Algorithm::grouped) out.terms = terms_from(problem["terms"]);
  out.warm = Rcpp::as<bool>(problem["warm"]);
  if (SEXP(problem["law"]) != R_NilValue) {
    const Rcpp::List law = problem["law"];
    out.law = {vector_from(law["mean"]), matrix_from(law["root"])};
  }
  return out;
}

}  // namespace

Control control_from(const Rcpp::List& control) {
  Control out{Rcpp::as<double>(control["tol"]), Rcpp::as<int>(control["max_sweeps"]),
              Rcpp::as<double>(control["damping"]), nullptr};
  if (SEXP(control["progress"]) != R_NilValue) {
    out.progress = [show = Rcpp::Function(control["progress"])](int sweep, double gap) {
      show(sweep, gap);
    };
  }
  return out;
}

Rcpp::List to_r(const Outcome& outcome, Engine& engine) {
  Rcpp::List out = to_r(outcome.tally);
  out["converged"] = outcome.converged;
  out["trace"] = outcome.trace;
  out["parallel"] = engine.algorithm() == Algorithm::parallel;
  if (engine.algorithm() == Algorithm::grouped) {
    out["terms"] = to_r(engine.grouped().joint().term_slopes());
  }
  return out;
}

}  // namespace epreg

// [[Rcpp::export(rng = false)]]
SEXP cpp_engine_open(const Rcpp::List& problem, const Rcpp::List& machine) {
  auto session = std::make_unique<epreg::Session>();
  session->borrowed = problem;
  session->team = epreg::team_from(machine);
  session->engine = std::make_unique<epreg::Engine>(*session->team, epreg::problem_from(problem));
  return Rcpp::XPtr<epreg::Session>(session.release());
}

// [[Rcpp::export(rng = false)]]
void cpp_engine_close(SEXP handle) { Rcpp::XPtr<epreg::Session>(handle).release(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_engine_run(SEXP handle, const Rcpp::List& likelihood, SEXP scales,
                          const Rcpp::List& control) {
  epreg::Engine& engine = epreg::engine_of(handle);
  const epreg::Outcome outcome = engine.run(
      epreg::likelihood_from(likelihood), epreg::vector_from(scales), epreg::control_from(control));
  const epreg::ScaleSlopes slopes = engine.scale_slopes();
  Rcpp::List out = epreg::to_r(outcome, engine);
  out["signal"] = epreg::to_r(slopes.signal);
  out["freedom"] = epreg::to_r(slopes.freedom);
  return out;
}

// After the `last` reading the engine may not be run again.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_engine_posterior(SEXP handle, bool last) {
  using epreg::to_r;
  epreg::Engine& engine = epreg::engine_of(handle);
  if (engine.algorithm() != epreg::Algorithm::dual) {
    const epreg::Whitening& law = engine.law();
    const epreg::Vector var = law.root.colwise().squaredNorm();
    return Rcpp::List::create(Rcpp::Named("mean") = to_r(law.mean), Rcpp::Named("var") = to_r(var),
                              Rcpp::Named("root") = to_r(law.root),
                              Rcpp::Named("rounding") = engine.rounding_error());
  }
  const epreg::DualPosterior found = engine.dual().posterior(last);
  return Rcpp::List::create(
      Rcpp::Named("mean") = to_r(found.mean), Rcpp::Named("var") = to_r(found.var),
      Rcpp::Named("root") = to_r(found.root),
      Rcpp::Named("solver") = epreg::pack_lower(found.solver),
      Rcpp::Named("link") = to_r(found.link), Rcpp::Named("site_sd") = to_r(found.site_sd),
      Rcpp::Named("rounding") = engine.rounding_error());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pass(const Rcpp::List& design, const Rcpp::List& likelihood, SEXP offset,
                    const Rcpp::List& sites, const Rcpp::List& request, const Rcpp::List& machine) {
  epreg::Whitening law{epreg::vector_from(request["mean"]), epreg::matrix_from(request["root"])};
  if (request.containsElementNamed("rounding")) law.rounding = request["rounding"];
  const auto task = static_cast<epreg::PassTask>(Rcpp::as<int>(request["task"]));
  const epreg::PassSums sums = epreg::pass_over_rows(
      *epreg::team_from(machine), epreg::design_from(design),
      {epreg::likelihood_from(likelihood), epreg::sites_from(sites), epreg::readable(offset)},
      {task, law, Rcpp::as<double>(request["damping"])});
  Rcpp::List out = epreg::to_r(sums.tally);
  out["outer"] = epreg::to_r(sums.sites.outer);
  out["linear"] = epreg::to_r(sums.sites.linear);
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
