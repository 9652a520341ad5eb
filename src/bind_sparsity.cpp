// Mixture priors on an open engine, as R/core-mixture-coefficientwise.R and
// R/core-mixture-single-effects.R call them.
#include "bind_engine.h"
#include "sparsity/coefficient_sites.h"
#include "sparsity/dependence.h"
#include "sparsity/missed_pairs.h"
#include "sparsity/single_effect_step.h"

namespace epreg {
namespace {

// Gives the solver the rows' sites of a `state`, and returns its stand-in prior.
StandIn resume(Solver& solver, const Rcpp::List& state) {
  const Index rows = solver.design().rows;
  VectorMap(solver.sites().precision, rows) = vector_from(entry(state, "precision"));
  VectorMap(solver.sites().shift, rows) = vector_from(entry(state, "shift"));
  return {vector_from(entry(state, "mean")), vector_from(entry(state, "extra")),
          vector_from(entry(state, "scales"))};
}

CoefficientSites& sites_of(SEXP handle) {
  return Rcpp::XPtr<Session>(handle)->coefficient_sites.value();
}

}  // namespace

ScaleMixture mixture_from(SEXP mixture, const Vector& unit) {
  ScaleMixture out;
  for (const Rcpp::List group : Rcpp::List(entry(mixture, "groups"))) {
    out.groups.push_back({columns_from(entry(group, "columns")), matrix_from(entry(group, "var")),
                          vector_from(entry(group, "log_prior")),
                          vector_from(entry(group, "log_base"))});
  }
  out.unit = unit;
  out.weights = matrix_from(entry(mixture, "weights"));
  out.log_shared = vector_from(entry(mixture, "log_shared"));
  out.has_slab = Rcpp::as<bool>(entry(mixture, "has_slab"));
  return out;
}

}  // namespace epreg

// [[Rcpp::export(rng = false)]]
void cpp_coefficient_sites_open(SEXP handle, const Rcpp::List& mixture, SEXP scales, SEXP effects) {
  epreg::Solver& solver = epreg::solver_of(handle);
  Rcpp::XPtr<epreg::Session>(handle)->coefficient_sites.emplace(
      solver, epreg::mixture_from(mixture, solver.prior().unit_sd), epreg::vector_from(scales),
      epreg::vector_from(effects));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_coefficient_sites_marginals(SEXP handle) {
  using epreg::to_r;
  const epreg::TiltedMixture found = epreg::sites_of(handle).marginals();
  const epreg::Prior& prior = epreg::solver_of(handle).prior();
  Rcpp::List own;
  for (const epreg::Matrix& joint : found.joint) {
    own.push_back(to_r(epreg::Vector(joint.colwise().sum())));
  }
  return epreg::record({{"var", to_r(found.var)},
                        {"inclusion", to_r(found.inclusion)},
                        {"parts", to_r(found.parts)},
                        {"own", own},
                        {"shared", to_r(found.shared)},
                        {"mean", to_r(prior.mean)},
                        {"extra", to_r(prior.extra)},
                        {"scales", to_r(prior.scales)}});
}

// The next run starts from this state, under its stand-in prior.
// [[Rcpp::export(rng = false)]]
void cpp_single_effects_resume(SEXP handle, const Rcpp::List& state) {
  epreg::Solver& solver = epreg::solver_of(handle);
  const epreg::StandIn stand_in = epreg::resume(solver, state);
  solver.set_prior(stand_in.mean, stand_in.extra);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_single_effects_step(SEXP handle, const Rcpp::List& likelihood,
                                   const Rcpp::List& state, SEXP scales, const Rcpp::List& slab,
                                   SEXP known, double damping) {
  using epreg::matrix_from;
  using epreg::to_r;
  using epreg::vector_from;
  auto& solver = dynamic_cast<epreg::SequentialSolver&>(epreg::solver_of(handle));
  epreg::StandIn stand_in = epreg::resume(solver, state);
  epreg::SingleEffects singles{matrix_from(epreg::entry(state, "chance")),
                               matrix_from(epreg::entry(state, "effect")),
                               matrix_from(epreg::entry(state, "image"))};
  const epreg::SingleEffectStep step = epreg::step_single_effects(
      solver, epreg::likelihood_from(likelihood), vector_from(scales),
      {vector_from(epreg::entry(slab, "var")), vector_from(epreg::entry(slab, "log_set"))},
      vector_from(known), damping, singles, stand_in);
  const auto by_row = [&](const double* values) {
    return to_r(epreg::Vector(epreg::ConstVectorMap(values, solver.design().rows)));
  };
  return epreg::record({{"precision", by_row(solver.sites().precision)},
                        {"shift", by_row(solver.sites().shift)},
                        {"mean", to_r(stand_in.mean)},
                        {"extra", to_r(stand_in.extra)},
                        {"scales", to_r(stand_in.scales)},
                        {"chance", to_r(singles.chance)},
                        {"effect", to_r(singles.effect)},
                        {"image", to_r(singles.image)},
                        {"square", to_r(step.sums.square)},
                        {"score", to_r(step.sums.score)},
                        {"count", to_r(step.sums.count)},
                        {"information", to_r(step.precision)},
                        {"outcome", to_r(step.outcome)}});
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_missed_pairs(const Rcpp::List& z, SEXP precision, SEXP slope, const Rcpp::List& machine) {
  return epreg::to_r(missed_pairs(*epreg::team_from(machine), epreg::OwnedColumns(z).get(),
                                  epreg::readable(precision), epreg::vector_from(slope)));
}

// Returns list(mean, inclusion, parts), for a `component` of coefficient-wise EP.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_correct_dependence(const Rcpp::List& mixture, SEXP unit_sd, SEXP component,
                                  SEXP covariance, const Rcpp::List& machine) {
  using epreg::to_r;
  const auto own = [&](const char* name) {
    return epreg::vector_from(epreg::field(component, name));
  };
  const epreg::ScaleMixture prior = epreg::mixture_from(mixture, epreg::vector_from(unit_sd));
  const epreg::Vector mean = own("mean");
  epreg::Factors cavities{0 * mean, 0 * mean};
  for (const epreg::MixtureGroup& group : prior.groups) {
    for (const epreg::Index col : group.columns) {
      set_cavity(cavities, col, {mean(col), own("var")(col)},
                 {own("prior_mean")(col), own("extra")(col)});
    }
  }
  const epreg::TiltedMixture found = correct_dependence(*epreg::team_from(machine), prior, cavities,
                                                        mean, epreg::matrix_from(covariance));
  return epreg::record({{"mean", to_r(found.mean)},
                        {"inclusion", to_r(found.inclusion)},
                        {"parts", to_r(found.parts)}});
}
