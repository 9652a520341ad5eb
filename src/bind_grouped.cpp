// Random effects, as R/core-random.R and R/posterior-random.R call them.
//
// R has each term's effects as a matrix, with a row for each level, and all of them as those
// matrices one after another. They are in their own units there.
#include "bind_engine.h"
#include "grouped/levels.h"

namespace epreg {
namespace {

Roots roots_from(const Rcpp::List& roots) {
  Roots out;
  for (SEXP root : roots) out.emplace_back(matrix_from(root));
  return out;
}

// From list(terms, roots, precision).
Effects effects_from(Team& team, const Rcpp::List& given) {
  Effects effects(team, terms_from(given["terms"]), Rf_xlength(given["precision"]));
  effects.set_roots(roots_from(given["roots"]));
  effects.factor(readable(given["precision"]));
  return effects;
}

}  // namespace

Terms terms_from(const Rcpp::List& terms) {
  Terms out;
  for (const Rcpp::List term : terms) {
    SEXP z = term["z"];
    out.push_back({INTEGER(term["level"]), readable(z), z == R_NilValue ? 1 : Rf_ncols(z),
                   Rcpp::as<int>(term["count"]), Rcpp::as<bool>(term["near"])});
  }
  return out;
}

Rcpp::List to_r(const std::vector<TermSlopes>& terms) {
  Rcpp::List out;
  for (const TermSlopes& term : terms) {
    out.push_back(Rcpp::List::create(Rcpp::Named("signal") = to_r(term.signal),
                                     Rcpp::Named("freedom") = to_r(term.freedom),
                                     Rcpp::Named("squares") = term.squares));
  }
  return out;
}

}  // namespace epreg

// The sizes of the dense blocks.
// [[Rcpp::export(rng = false)]]
SEXP cpp_random_blocks(const Rcpp::List& terms, int rows) {
  const epreg::Order order(epreg::terms_from(terms), rows);
  epreg::Vector sizes(order.blocks());
  for (epreg::Index b = 0; b < sizes.size(); ++b) {
    sizes(b) = static_cast<double>(order.block(b).size());
  }
  return epreg::to_r(sizes);
}

// The next three are given the fixed effects. This is the variance of each of some rows.
// [[Rcpp::export(rng = false)]]
SEXP cpp_random_variances(const Rcpp::List& given, const Rcpp::List& terms, int rows,
                          const Rcpp::List& machine) {
  const auto team = epreg::team_from(machine);
  return epreg::to_r(
      epreg::effects_from(*team, given).variances_of(epreg::terms_from(terms), rows));
}

// For each term, a column for each level with the entries of its covariance.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_random_covariances(const Rcpp::List& given, const Rcpp::List& machine) {
  const auto team = epreg::team_from(machine);
  const epreg::Effects effects = epreg::effects_from(*team, given);
  Rcpp::List out;
  for (size_t t = 0; t < effects.roots().size(); ++t) {
    const epreg::Matrix& root = effects.roots()[t];
    const epreg::Index k = root.rows();
    epreg::Matrix all(k * k, effects.terms()[t].levels);
    for (epreg::Index j = 0; j < all.cols(); ++j) {
      const int place = effects.layout().place[t][j];
      Eigen::Map<epreg::Matrix> own(all.col(j).data(), k, k);
      for (epreg::Index e = 0; e < k * k; ++e) {
        own(e) = effects.covariance(place + e % k, place + e / k);
      }
      own = root * own * root.transpose();
    }
    out.push_back(epreg::to_r(all));
  }
  return out;
}

// Deviations from their means, from columns of standard normals.
// [[Rcpp::export(rng = false)]]
SEXP cpp_random_noise(const Rcpp::List& given, SEXP normals, const Rcpp::List& machine) {
  const auto team = epreg::team_from(machine);
  const epreg::Effects effects = epreg::effects_from(*team, given);
  epreg::Matrix noise = epreg::matrix_from(normals);
  effects.colour(noise);
  Rcpp::RObject out = epreg::new_matrix(noise.rows(), noise.cols());
  effects.unwhiten(noise, Eigen::Map<epreg::Matrix>(REAL(out), noise.rows(), noise.cols()));
  return out;
}

// For some rows, list(loading, skewness, cells): see src/grouped/levels.h. `level` is each one's
// near level, or zero, and the last two are of the `distinct` ones.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_random_shapes(const Rcpp::List& given, const Rcpp::List& likelihood,
                             const Rcpp::List& sites, const Rcpp::List& terms,
                             const Rcpp::IntegerVector& level, const Rcpp::IntegerVector& distinct,
                             double tabled_skewness, const Rcpp::List& machine) {
  const auto team = epreg::team_from(machine);
  const epreg::Effects effects = epreg::effects_from(*team, given);
  const epreg::Likelihood law = epreg::likelihood_from(likelihood);
  const epreg::SiteTable table = epreg::sites_from(sites);
  std::vector<epreg::Index> levels;
  for (const int one : distinct) levels.push_back(one - 1);
  const auto shapes =
      epreg::level_shapes(*team, effects, {law, table, nullptr}, levels, tabled_skewness);
  Rcpp::NumericVector skewness(distinct.size());
  Rcpp::List cells(distinct.size());
  for (R_xlen_t k = 0; k < distinct.size(); ++k) {
    skewness[k] = shapes[k].skewness;
    if (shapes[k].cells.size() > 0) cells[k] = epreg::to_r(shapes[k].cells);
  }
  const epreg::Vector loading =
      effects.loadings_of(epreg::terms_from(terms), INTEGER(level), level.size(), table.precision);
  return Rcpp::List::create(Rcpp::Named("loading") = epreg::to_r(loading),
                            Rcpp::Named("skewness") = skewness, Rcpp::Named("cells") = cells);
}
