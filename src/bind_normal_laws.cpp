// The normal laws of a posterior's components: their covariances and draws.
//
// `shared` and `view` are those of R/posterior-base.R. A `posterior` has its `components`, and the
// `weight` of each.
#include <R_ext/Random.h>

#include "bind_posterior.h"
#include "posterior/covariances.h"

// Of the coefficients at these positions, as they are reported.
// [[Rcpp::export(rng = false)]]
SEXP cpp_covariance(const Rcpp::List& shared, SEXP posterior,
                    const Rcpp::IntegerVector& positions) {
  const epreg::PosteriorReader reader(shared);
  return epreg::to_r(
      total_covariance(reader.posterior(posterior), positions_from(positions, reader.centring())));
}

// Of all coefficients with those.
// [[Rcpp::export(rng = false)]]
SEXP cpp_cross_covariance(const Rcpp::List& shared, SEXP posterior,
                          const Rcpp::IntegerVector& positions) {
  const epreg::PosteriorReader reader(shared);
  return epreg::to_r(
      total_cross(reader.posterior(posterior), positions_from(positions, reader.centring())));
}

// Of the centred coefficients with the linear predictor of each row of `x`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_row_covariance(const Rcpp::List& view, SEXP x) {
  const epreg::PosteriorReader reader(view);
  const epreg::Functions rows(epreg::rows_from(x, reader.centring()));
  return epreg::to_r(reader.component(view)->law->cross(rows));
}

// In each component, that of the intercept as it is reported.
// [[Rcpp::export(rng = false)]]
SEXP cpp_intercept_variances(const Rcpp::List& shared, const Rcpp::List& components) {
  const epreg::PosteriorReader reader(shared);
  const auto intercept =
      epreg::Functions::reported(reader.centring(), {reader.centring().intercept});
  epreg::Vector out(components.size());
  for (epreg::Index k = 0; k < out.size(); ++k) {
    out(k) = reader.component(components[k])->law->covariance(intercept)(0, 0);
  }
  return epreg::to_r(out);
}

// The OriginPrior of src/posterior/dual_law.h.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_intercept_prior(const Rcpp::List& view) {
  const epreg::PosteriorReader reader(view);
  const auto component = reader.component(view);
  const epreg::OriginPrior prior = origin_prior(
      *component->rows.design, epreg::columns_from(epreg::entry(view, "head")), component->prior);
  return epreg::record({{"var", epreg::to_r(prior.var)}, {"cross", epreg::to_r(prior.cross)}});
}

// Writes a draw of all coefficients, as they are reported, into each row of `draws`.
// [[Rcpp::export]]
void cpp_draw_into(const Rcpp::List& view, SEXP draws) {
  const epreg::PosteriorReader reader(view);
  const auto component = reader.component(view);
  const auto normals = [&](epreg::MatrixRef out) {
    for (epreg::Index j = 0; j < out.cols(); ++j) {
      if (j % 16 == 0) component->team.poll();
      for (epreg::Index i = 0; i < out.rows(); ++i) out(i, j) = norm_rand();
    }
  };
  if (Rf_ncols(draws) != reader.centring().count()) Rcpp::stop("not a column for each coefficient");
  component->law->draw(
      normals, Eigen::Map<epreg::Matrix>(epreg::writable(draws), Rf_nrows(draws), Rf_ncols(draws)));
}

// Z times `effects`, which has a row for each random effect.
// [[Rcpp::export(rng = false)]]
SEXP cpp_spread_effects(const Rcpp::List& terms, SEXP effects) {
  const epreg::Index rows = Rf_xlength(epreg::field(terms[0], "level"));
  const auto by_effect = epreg::matrix_from(effects);
  const Rcpp::RObject result = epreg::new_matrix(rows, by_effect.cols());
  Eigen::Map<epreg::Matrix> out(REAL(result), rows, by_effect.cols());
  out.setZero();
  add_effects(epreg::random_rows_from(terms, rows), epreg::positions_in({0, rows}), by_effect, out);
  return result;
}

// For each term, a column for each level with the entries of its covariance.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_effect_covariances(const Rcpp::List& shared, SEXP posterior, SEXP mean) {
  const epreg::PosteriorReader reader(shared);
  return epreg::list_of(effect_covariances(reader.posterior(posterior), epreg::vector_from(mean)));
}
