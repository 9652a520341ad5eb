// The marginals of coefficients and of linear predictors, as the laws of R/util-law.R.
#include <map>

#include "bind_corrections.h"
#include "posterior/boundary.h"
#include "posterior/mixed_predictions.h"

namespace epreg {
namespace {

// Fills a law's matrices, a column for each component. One that no component has is left NULL.
class LawWriter {
 public:
  LawWriter(Index rows, SEXP weight) : rows_(rows), weight_(weight) {}

  void put(Index k, const Marginals& marginals) {
    put_column(mean_, k, marginals.mean, true);
    put_column(var_, k, marginals.var, true);
    put_column(skewness_, k, marginals.shapes.skewness);
    put_column(stretch_, k, marginals.shapes.stretch);
    put_column(unshaped_, k, marginals.unshaped);
    for (Index i = 0; i < size_of(marginals.tables); ++i) {
      put_table(i, k, null_if_empty(marginals.tables[i]));
    }
  }

  void put_table(Index row, Index k, SEXP table) {
    if (tables_.isNULL()) {
      tables_ = Rcpp::unwindProtect(
          [&] { return Rf_allocMatrix(VECSXP, static_cast<int>(rows_), Rf_length(weight_)); });
    }
    SET_VECTOR_ELT(tables_, k * rows_ + row, table);
  }

  Rcpp::List law() const {
    return record({{"weight", weight_},
                   {"mean", mean_},
                   {"var", var_},
                   {"skewness", skewness_},
                   {"stretch", stretch_},
                   {"tables", tables_},
                   {"parts", R_NilValue},
                   {"unshaped", unshaped_}});
  }

 private:
  void put_column(Rcpp::RObject& matrix, Index k, const Vector& values, bool always = false) {
    if (values.size() == 0 && !always) return;
    if (matrix.isNULL()) {
      matrix = new_matrix(rows_, Rf_length(weight_));
      std::fill_n(REAL(matrix), Rf_xlength(matrix), 0.0);
    }
    std::copy_n(values.data(), values.size(), REAL(matrix) + k * rows_);
  }

  Index rows_;
  SEXP weight_;
  Rcpp::RObject mean_;
  Rcpp::RObject var_;
  Rcpp::RObject skewness_;
  Rcpp::RObject stretch_;
  Rcpp::RObject tables_;
  Rcpp::RObject unshaped_;
};

// Empty for NULL.
Vector entries_of(SEXP values, const Positions& positions) {
  const double* all = readable(values);
  if (all == nullptr) return {};
  Vector out(size_of(positions));
  for (Index i = 0; i < out.size(); ++i) out(i) = all[positions[i]];
  return out;
}

// From the new_targets() of R/posterior-linear.R.
FixedPredictors predictors_from(SEXP targets, const Centring& centring) {
  const Functions rows(rows_from(field(targets, "x"), centring));
  const Rcpp::NumericVector given(field(targets, "offset"));
  if (given.size() != 1 && given.size() != rows.size()) Rcpp::stop("not an offset for each row");
  Vector offset(rows.size());
  for (Index i = 0; i < offset.size(); ++i) offset(i) = given[given.size() == 1 ? 0 : i];
  return {rows, offset, Rf_asLogical(field(targets, "as_fitted")) == TRUE};
}

Need need_from(const std::string& name) {
  static const std::map<std::string, Need> needs{{"mean", Need::mean},
                                                 {"sd", Need::variance},
                                                 {"response", Need::mean_response},
                                                 {"observation", Need::mean_response},
                                                 {"quantiles", Need::quantiles}};
  return needs.at(name);
}

}  // namespace
}  // namespace epreg

// Of the coefficients at these positions, as they are reported. `place` is list(centre, intercept).
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_coefficient_law(SEXP place, const Rcpp::List& posterior,
                               const Rcpp::IntegerVector& positions) {
  using epreg::field;
  const epreg::Centring centring = epreg::centring_from(place);
  const epreg::Positions chosen = positions_from(positions, centring);
  const auto functions = epreg::Functions::reported(centring, chosen);
  const Rcpp::List components = epreg::entry(posterior, "components");
  epreg::LawWriter writer(functions.size(), epreg::entry(posterior, "weight"));
  for (epreg::Index k = 0; k < components.size(); ++k) {
    SEXP component = components[k];
    SEXP shape = field(component, "shape");
    SEXP tables = field(component, "tables");
    const epreg::SavedMoments moments = epreg::moments_from(component, centring);
    writer.put(k, {functions.at(moments.mean),
                   moments.variances(functions),
                   {epreg::entries_of(field(shape, "skewness"), chosen),
                    epreg::entries_of(field(shape, "stretch"), chosen)}});
    for (epreg::Index i = 0; i < functions.size() && tables != R_NilValue; ++i) {
      writer.put_table(i, k, VECTOR_ELT(tables, chosen[i]));
    }
  }
  return writer.law();
}

// Returns list(law, over_budget). See linear_law() for what is `needed`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_linear_law(const Rcpp::List& shared, SEXP posterior, SEXP targets,
                          const std::string& needed, const Rcpp::List& settings) {
  const epreg::Need need = epreg::need_from(needed);
  const epreg::PosteriorReader reader(shared);
  const epreg::SavedPosterior saved =
      reader.posterior(posterior, need >= epreg::Need::mean_response);
  const epreg::CorrectionSettings correction = epreg::settings_from(settings);
  const epreg::FixedPredictors fixed = epreg::predictors_from(targets, reader.centring());
  const epreg::Index count = fixed.rows.size();
  const epreg::RandomRows random = epreg::random_rows_from(epreg::field(targets, "terms"), count);
  epreg::LawWriter writer(count, epreg::field(posterior, "weight"));
  bool over_budget = false;
  for (epreg::Index k = 0; k < saved.weight.size(); ++k) {
    epreg::Marginals found;
    if (count > 0) {
      const auto component = saved.open(k);
      found = random.terms.empty() ? fixed_marginals(*component, correction, fixed, need)
                                   : mixed_marginals(*component, correction, fixed, random, need);
    }
    writer.put(k, found);
    over_budget = over_budget || found.over_budget;
  }
  return epreg::record({{"law", writer.law()}, {"over_budget", over_budget}});
}

// For each of the `targets`, its is_at_boundary().
// [[Rcpp::export(rng = false)]]
Rcpp::LogicalVector cpp_at_boundary(const Rcpp::List& view, SEXP targets) {
  const epreg::PosteriorReader reader(view);
  const auto component = reader.component(view);
  const epreg::FixedPredictors fixed = epreg::predictors_from(targets, reader.centring());
  Rcpp::LogicalVector out(fixed.rows.size());
  if (component->boundary.empty()) return out;
  const epreg::Marginals law =
      normal_marginals(*component, component->as_run(), fixed, epreg::Need::variance);
  for (epreg::Index i = 0; i < out.size(); ++i) {
    out[i] = is_at_boundary(*component, {law.mean(i), law.var(i)}) ? TRUE : FALSE;
  }
  return out;
}

// Of each entry of a law that has a skewness: see src/posterior/marginals.h.
// [[Rcpp::export(rng = false)]]
SEXP cpp_shape_strengths(const Rcpp::List& law) {
  const epreg::Shapes shapes{epreg::vector_from(epreg::entry(law, "skewness")),
                             epreg::vector_from(epreg::entry(law, "stretch"))};
  return epreg::to_r(shapes.strengths());
}
