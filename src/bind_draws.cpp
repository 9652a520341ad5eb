// The parts of joint draws that take none of R's random numbers.
#include "bind_posterior.h"
#include "posterior/effect_draws.h"
#include "posterior/row_moves.h"
#include "sampling/scores.h"

// The row_moves() of one component's `draws`, or NULL.
// [[Rcpp::export(rng = false)]]
SEXP cpp_row_moves(const Rcpp::List& view, SEXP draws) {
  const epreg::PosteriorReader reader(view);
  if (Rf_ncols(draws) != reader.centring().count()) Rcpp::stop("not a column for each coefficient");
  return epreg::null_if_empty(
      row_moves(*reader.component(view, 1, 1, true), epreg::matrix_from(draws)));
}

// The effect_deviations() of one component, with a column for each of the `keys`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_effect_deviations(const Rcpp::List& view, const Rcpp::List& levels, SEXP keys,
                           bool shaped) {
  const epreg::PosteriorReader reader(view);
  const auto component = reader.component(view);
  const epreg::Terms& terms = component->rows.effects->training().terms;
  if (levels.size() != epreg::size_of(terms)) Rcpp::stop("not an entry for each term");
  std::vector<epreg::Positions> chosen;
  for (epreg::Index t = 0; t < levels.size(); ++t) {
    chosen.push_back(epreg::columns_from(VECTOR_ELT(levels, t)));
    for (const epreg::Index level : chosen.back()) {
      if (level < 0 || level >= terms[t].levels) Rcpp::stop("no such level");
    }
  }
  // Noise that reaches every effect is made for only some of the draws at a time.
  const epreg::Index shared = component->rows.effects->given_fixed().shared_noise();
  const epreg::Index count = Rf_xlength(keys);
  const epreg::Index most = shared == 0 ? count : 48 + 10'000'000 / shared;
  epreg::Matrix out;
  for (epreg::Index done = 0; done < count; done += most) {
    const epreg::Index size = std::min(most, count - done);
    const epreg::KeyedScores scores({epreg::readable(keys) + done, size});
    const auto noise = [&](epreg::Index first, epreg::MatrixRef to) { scores.fill(first, to); };
    const epreg::Matrix part = effect_deviations(*component, chosen, size, noise, shaped);
    if (size == count) return epreg::to_r(part);
    out.resize(part.rows(), count);
    out.middleCols(done, size) = part;
  }
  return epreg::to_r(out);
}

// Standard normals, with a row for each of the `keys` and a column for each of the `labels`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_labelled_normals(SEXP keys, SEXP labels) {
  const epreg::KeyedScores scores(epreg::vector_from(keys));
  const Rcpp::RObject result = epreg::new_matrix(Rf_xlength(keys), Rf_xlength(labels));
  Eigen::Map<epreg::Matrix> out(REAL(result), Rf_xlength(keys), Rf_xlength(labels));
  for (epreg::Index j = 0; j < out.cols(); ++j) {
    scores.fill(epreg::hash_of(CHAR(STRING_ELT(labels, j))), out.middleCols(j, 1));
  }
  return result;
}

// Uniform numbers that follow from the `label`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_labelled_uniforms(SEXP label, int count) {
  epreg::Stream stream(epreg::hash_of(CHAR(Rf_asChar(label))));
  epreg::Vector out(count);
  for (epreg::Index i = 0; i < count; ++i) out(i) = stream.uniform();
  return epreg::to_r(out);
}
