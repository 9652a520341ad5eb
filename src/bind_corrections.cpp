// The corrections that a component saves: see R/core-component.R.
#include "bind_corrections.h"

#include "posterior/coefficients.h"
#include "posterior/conditioning.h"
#include "posterior/needed_rows.h"
#include "posterior/shard_shapes.h"

namespace epreg {
namespace {

Rcpp::RObject shapes_to_r(const Shapes& shapes) {
  return record({{"skewness", to_r(shapes.skewness)}, {"stretch", null_if_empty(shapes.stretch)}});
}

Rcpp::RObject cubic_to_r(const std::optional<Cubic>& cubic) {
  if (!cubic) return {};
  return record({{"root", to_r(cubic->root)},
                 {"tensor", to_r(cubic->tensor)},
                 {"stretch", to_r(cubic->stretch)}});
}

Rcpp::RObject skewed_to_r(const std::optional<SkewedRows>& skewed) {
  if (!skewed) return {};
  return record({{"rows", positions_to_r(skewed->rows)}, {"third", to_r(skewed->third)}});
}

Rcpp::RObject tables_to_r(const Tables& tables) {
  if (tables.empty()) return {};
  Rcpp::List out(tables.size());
  for (Index j = 0; j < out.size(); ++j) out[j] = null_if_empty(tables[j]);
  return out;
}

Rcpp::RObject moved_to_r(const std::optional<MovedLaw>& moved) {
  if (!moved) return {};
  return record({{"mean", to_r(moved->mean)},
                 {"var", to_r(moved->var)},
                 {"intercept_var", moved->origin_var},
                 {"root", to_r(moved->root)},
                 {"boundary", positions_to_r(moved->boundary)}});
}

}  // namespace

CorrectionSettings settings_from(SEXP settings) {
  const auto number = [&](const char* name) { return Rf_asReal(field(settings, name)); };
  const auto flag = [&](const char* name) { return Rf_asLogical(field(settings, name)) == TRUE; };
  const std::string_view name = CHAR(Rf_asChar(field(settings, "accuracy")));
  const Accuracy accuracy = name == "quick"   ? Accuracy::kQuick
                            : name == "loose" ? Accuracy::kLoose
                                              : Accuracy::kFull;
  CorrectionSettings out{flag("wanted"),
                         number("narrow_var"),
                         number("slight_var"),
                         number("ruinous_var"),
                         flag("long_tailed"),
                         number("unit"),
                         number("tol"),
                         accuracy,
                         {},
                         number("least_outside")};
  if (const double* domain = readable(field(settings, "domain"))) {
    out.domain = {domain[0], domain[1]};
  }
  return out;
}

}  // namespace epreg

// Returns list(changes, uncorrected). A component's change is NULL, or
// list(cubic, skewed, shape, tables, moved): see src/posterior/coefficients.h.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_correct_coefficients(const Rcpp::List& shared, SEXP posterior,
                                    const Rcpp::List& settings) {
  const epreg::PosteriorReader reader(shared);
  const epreg::SavedPosterior saved = reader.posterior(posterior, true);
  Rcpp::List changes(saved.weight.size());
  const auto keep = [&](epreg::Index k, const epreg::SavedComponent& component,
                        const epreg::CoefficientCorrection& found) {
    changes[k] = epreg::record({{"cubic", epreg::cubic_to_r(component.source.cubic)},
                                {"skewed", epreg::skewed_to_r(component.source.skewed)},
                                {"shape", epreg::shapes_to_r(component.shapes)},
                                {"tables", epreg::tables_to_r(found.tables)},
                                {"moved", epreg::moved_to_r(found.moved)}});
  };
  const epreg::Positions lacking =
      correct_coefficients(saved, epreg::settings_from(settings), keep);
  return epreg::record({{"changes", changes}, {"uncorrected", epreg::positions_to_r(lacking)}});
}

// One shard's list(tensor, own) or list(skewness). `law` is list(mean, root, centre, intercept).
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_shape_sums(const Rcpp::List& law, SEXP x, const Rcpp::List& likelihood, SEXP offset,
                          const Rcpp::List& sites, const Rcpp::List& machine) {
  const epreg::Centring centring = epreg::centring_from(law);
  const epreg::ShapeSums sums = shape_sums(
      *epreg::team_from(machine), centring,
      {epreg::vector_from(epreg::entry(law, "mean")),
       epreg::matrix_from(epreg::entry(law, "root"))},
      epreg::rows_from(x, centring),
      {epreg::likelihood_from(likelihood), epreg::sites_from(sites), epreg::readable(offset)});
  if (sums.skewness.size() > 0) {
    return epreg::record({{"skewness", epreg::to_r(sums.skewness)}});
  }
  return epreg::record(
      {{"tensor", epreg::to_r(sums.cubic.tensor)}, {"own", epreg::to_r(sums.cubic.own)}});
}

// A component's list(cubic, shape), from the total of those `sums`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_summed_shape(const Rcpp::List& law, SEXP sums, const Rcpp::List& machine) {
  using epreg::field;
  std::optional<epreg::Cubic> cubic;
  epreg::Shapes shapes{epreg::vector_from(field(sums, "skewness")), {}};
  if (field(sums, "tensor") != R_NilValue) {
    const auto team = epreg::team_from(machine);
    const epreg::Centring centring = epreg::centring_from(law);
    cubic = epreg::Cubic::from(
        *team, {epreg::matrix_from(field(sums, "tensor")), epreg::matrix_from(field(sums, "own"))},
        epreg::matrix_from(epreg::entry(law, "root")));
    shapes = cubic->of(*team, epreg::Functions::all_reported(centring));
  }
  return epreg::record(
      {{"cubic", epreg::cubic_to_r(cubic)}, {"shape", epreg::shapes_to_r(shapes)}});
}

// For tests: see conditioning_costs().
// [[Rcpp::export(rng = false)]]
SEXP cpp_conditioning_costs(SEXP whitened, double unit, SEXP directions, SEXP most,
                            const Rcpp::List& machine) {
  return epreg::to_r(
      epreg::conditioning_costs(*epreg::team_from(machine), epreg::matrix_from(whitened), unit,
                                epreg::matrix_from(directions), epreg::vector_from(most)));
}

// A list(rows, design, marginals, likelihood) for each component: see src/posterior/needed_rows.h.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_needed_rows(const Rcpp::List& shared, SEXP posterior, const Rcpp::List& settings) {
  const epreg::PosteriorReader reader(shared);
  const epreg::SavedPosterior saved = reader.posterior(posterior, true);
  Rcpp::List out(saved.weight.size());
  for (epreg::Index k = 0; k < saved.weight.size(); ++k) {
    const epreg::NeededRows needed = needed_rows(*saved.open(k), epreg::settings_from(settings));
    out[k] = epreg::record({{"rows", epreg::positions_to_r(needed.rows)},
                            {"design", needed.design},
                            {"marginals", needed.marginals},
                            {"likelihood", needed.likelihood}});
  }
  return out;
}
