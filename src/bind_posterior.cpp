#include "bind_posterior.h"

#include <string_view>

#include "bind_engine.h"
#include "posterior/iterative_law.h"

namespace epreg {
namespace {

ShapeSource source_from(SEXP component) {
  ShapeSource out;
  if (SEXP cubic = field(component, "cubic"); cubic != R_NilValue) {
    out.cubic = {matrix_from(field(cubic, "root")), matrix_from(field(cubic, "tensor")),
                 matrix_from(field(cubic, "stretch"))};
  } else if (SEXP skewed = field(component, "skewed"); skewed != R_NilValue) {
    out.skewed = {columns_from(field(skewed, "rows")), vector_from(field(skewed, "third"))};
  }
  return out;
}

SavedEffects saved_effects_from(SEXP random, bool probed) {
  EffectPrior prior;
  for (SEXP root : Rcpp::List(field(random, "roots"))) prior.roots.emplace_back(matrix_from(root));
  const ConstVectorMap dependence = vector_from(field(random, "dependence"));
  prior.dependence.assign(dependence.data(), dependence.data() + dependence.size());
  return {std::move(prior), vector_from(field(random, "mean")), matrix_from(field(random, "slope")),
          vector_from(field(random, "at")), probed ? Blocks::small : Blocks::whole};
}

}  // namespace

Centring centring_from(SEXP place) {
  const ConstVectorMap centre = vector_from(field(place, "centre"));
  const Index intercept = Rf_asInteger(field(place, "intercept")) - 1;
  return {centre, intercept, intercept >= 0 && (centre.array() != 0).any()};
}

SavedMoments moments_from(SEXP component, const Centring& centring) {
  const ConstVectorMap var = vector_from(field(component, "var"));
  SEXP origin_var = field(component, "intercept_var");
  const double centred_var = centring.shifted ? var(centring.intercept) : 0;
  return {vector_from(field(component, "mean")), var,
          origin_var == R_NilValue ? centred_var : Rf_asReal(origin_var)};
}

Positions positions_from(const Rcpp::IntegerVector& positions, const Centring& centring) {
  for (const int position : positions) {
    if (position < 1 || position > centring.count()) Rcpp::stop("no such coefficient");
  }
  return columns_from(positions);
}

Design rows_from(SEXP x, const Centring& centring) {
  Design out = design_from(record({{"x", x}, {"add_ones", false}}));
  out.add_ones = out.cols < centring.count();
  out.cols += out.add_ones ? 1 : 0;
  if (out.cols != centring.count()) Rcpp::stop("the rows do not have the fit's columns");
  out.centre = centring.centre.data();
  return out;
}

RandomRows random_rows_from(SEXP terms, Index count) {
  if (terms == R_NilValue) return {};
  RandomRows out{terms_from(terms), {}, count};
  for (SEXP term : Rcpp::List(terms)) {
    SEXP fresh = field(term, "fresh");
    out.new_level.push_back(fresh == R_NilValue ? nullptr : INTEGER_RO(fresh));
  }
  return out;
}

PosteriorReader::PosteriorReader(const Rcpp::List& shared)
    : shared_(shared),
      team_(team_from(field(shared, "on"))),
      centring_(centring_from(shared)),
      unit_sd_(field(shared, "unit_sd")),
      group_(field(shared, "group")) {
  if (SEXP x = field(shared, "x"); x != R_NilValue) design_ = rows_from(x, centring_);
  if (SEXP terms = field(shared, "terms"); Rf_xlength(terms) > 0) {
    random_ = random_rows_from(terms, Rf_xlength(entry(VECTOR_ELT(terms, 0), "level")));
  }
  if (SEXP origin = field(shared, "intercept_prior"); origin != R_NilValue) {
    origin_ = {vector_from(field(origin, "var")), matrix_from(field(origin, "cross"))};
  }
}

SavedPrior PosteriorReader::prior_of(SEXP component) const {
  const auto column = [&](const char* name) { return readable(field(component, name)); };
  std::vector<NormalMixture> fixed;
  if (SEXP mixture = field(field(component, "mixture"), "fixed"); mixture != R_NilValue) {
    const Matrix var = matrix_from(field(mixture, "var"));
    const Matrix log_weight = matrix_from(field(mixture, "log_weight"));
    fixed.resize(var.cols());
    for (Index g = 0; g < var.cols(); ++g) fixed[g] = {var.col(g), log_weight.col(g)};
  }
  return {vector_from(unit_sd_), INTEGER_RO(group_), vector_from(field(component, "scales")),
          column("prior_mean"),  column("extra"),    column("excess"),
          std::move(fixed)};
}

TrainingRows PosteriorReader::rows_of(SEXP component) const {
  TrainingRows out{design_ ? &*design_ : nullptr, {}, nullptr};
  if (SEXP sites = field(component, "sites"); sites != R_NilValue) out.sites = sites_from(sites);
  if (SEXP random = field(component, "random"); random != R_NilValue) {
    out.effects = std::make_unique<RandomEffects>(
        *team_, random_, out.sites.precision,
        saved_effects_from(random, field(component, "probes") != R_NilValue));
  }
  return out;
}

// R makes it on first use, since it may hold columns of its own.
std::function<const Likelihood&()> PosteriorReader::likelihood_of(SEXP component) const {
  return [this, component, borrowed = Rcpp::RObject(),
          made = std::optional<Likelihood>()]() mutable -> const Likelihood& {
    if (!made) {
      borrowed = Rcpp::Function(field(shared_, "likelihood"))(component);
      made = likelihood_from(SEXP(borrowed));
    }
    return *made;
  };
}

std::unique_ptr<NormalLaw> PosteriorReader::law_of(SEXP fields, const SavedPrior& prior) const {
  const SavedMoments moments = moments_from(fields, centring_);
  const std::string_view geometry = CHAR(Rf_asChar(field(fields, "geometry")));
  if (geometry == "iterative") {
    return std::make_unique<IterativeLaw>(*team_, centring_, moments, design_.value(),
                                          readable(field(field(fields, "sites"), "precision")),
                                          prior, Rf_asInteger(field(fields, "probes")));
  }
  const ConstMatrixMap root = matrix_from(field(fields, "root"));
  if (geometry == "primal") {
    return std::make_unique<PrimalLaw>(*team_, centring_, moments, root);
  }
  const Design& design = design_.value();
  SEXP solver = field(fields, "solver");
  if (Rf_xlength(solver) != design.rows * (design.rows + 1) / 2) Rcpp::stop("not a triangle");
  SavedDual saved{columns_from(field(fields, "head")), root, readable(solver),
                  matrix_from(field(fields, "link")), vector_from(field(fields, "site_sd"))};
  return std::make_unique<DualLaw>(*team_, centring_, moments, std::move(saved), design, prior,
                                   origin_);
}

std::unique_ptr<SavedComponent> PosteriorReader::component(SEXP saved, double weight, Index count,
                                                           bool shaped) const {
  team_->poll();
  auto out = std::make_unique<SavedComponent>(
      SavedComponent{*team_, centring_, weight, 1 / static_cast<double>(count), prior_of(saved),
                     rows_of(saved), likelihood_of(saved)});
  out->law = law_of(saved, out->prior);
  if (SEXP plain = field(saved, "plain"); plain != R_NilValue) {
    out->plain = law_of(plain, out->prior);
  }
  if (SEXP rows = field(saved, "boundary"); rows != R_NilValue) out->boundary = columns_from(rows);
  if (shaped) {
    SEXP shape = field(saved, "shape");
    out->source = source_from(saved);
    out->shapes = {vector_from(field(shape, "skewness")), vector_from(field(shape, "stretch"))};
  }
  return out;
}

SavedPosterior PosteriorReader::posterior(SEXP saved, bool shaped) const {
  SEXP components = field(saved, "components");
  const ConstVectorMap weight = vector_from(field(saved, "weight"));
  return {*team_, centring_, weight, [this, components, weight, shaped](Index k) {
            return component(VECTOR_ELT(components, k), weight(k), weight.size(), shaped);
          }};
}

}  // namespace epreg
