// The corrections of R/posterior-skewness.R and posterior-condition.R.
#include "bridge.h"
#include "likelihood/normal_mixture.h"
#include "marginal/conditioning.h"
#include "marginal/skewness.h"

// For these rows of `sites`, which has their means and variances.
// [[Rcpp::export(rng = false)]]
SEXP cpp_third_derivatives(const Rcpp::List& likelihood, const Rcpp::List& sites,
                           const Rcpp::IntegerVector& rows) {
  const epreg::Likelihood family = epreg::likelihood_from(likelihood);
  const epreg::SiteTable table = epreg::sites_from(sites);
  epreg::Vector out(rows.size());
  for (epreg::Index i = 0; i < out.size(); ++i) {
    if (i % 65536 == 65535) Rcpp::checkUserInterrupt();
    const epreg::Index row = rows[i] - 1;
    out(i) = epreg::third_derivative(family, table, row, {table.mean[row], table.var[row]});
  }
  return epreg::to_r(out);
}

// `z` has the centred rows, and `root` whitens them.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cubic_sums(SEXP z, SEXP root, SEXP third, SEXP weights) {
  const epreg::CubicSums sums =
      epreg::cubic_sums(epreg::matrix_from(z) * epreg::matrix_from(root).transpose(),
                        epreg::vector_from(third), epreg::vector_from(weights));
  return Rcpp::List::create(Rcpp::Named("tensor") = epreg::to_r(sums.tensor),
                            Rcpp::Named("own") = epreg::to_r(sums.own));
}

// The skewness and stretch along each column of `directions`, whatever its length.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cubic_shapes(SEXP tensor, SEXP stretch, SEXP directions) {
  const auto all = epreg::matrix_from(directions);
  const auto cubic = epreg::matrix_from(tensor);
  const auto quadratic = epreg::matrix_from(stretch);
  epreg::Vector skewness(all.cols());
  epreg::Vector stretches(all.cols());
  for (epreg::Index j = 0; j < all.cols(); ++j) {
    if (j % 65536 == 65535) Rcpp::checkUserInterrupt();
    const epreg::Vector u = all.col(j).normalized();
    const epreg::Vector slice = cubic * u;
    skewness(j) = u.dot(Eigen::Map<const epreg::Matrix>(slice.data(), u.size(), u.size()) * u);
    stretches(j) = std::max(u.dot(quadratic * u), 0.0);
  }
  return Rcpp::List::create(Rcpp::Named("skewness") = epreg::to_r(skewness),
                            Rcpp::Named("stretch") = epreg::to_r(stretches));
}

// For each column, the weighted sum of the cubes of its entries over `scale`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_cubed_sums(SEXP matrix, SEXP weights, SEXP scale) {
  const auto values = epreg::matrix_from(matrix);
  const auto weight = epreg::vector_from(weights).array();
  const auto scales = epreg::vector_from(scale);
  epreg::Vector out(values.cols());
  for (epreg::Index j = 0; j < out.size(); ++j) {
    out(j) = scales(j) > 0 ? (weight * (values.col(j).array() * (1 / scales(j))).cube()).sum() : 0;
  }
  return epreg::to_r(out);
}

// The operations that cpp_condition() would take for each column of `directions`: Inf for
// one that would take more than its entry of `most`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_conditioning_costs(SEXP whitened, double unit, SEXP directions, SEXP most,
                            const Rcpp::List& machine) {
  return epreg::to_r(
      epreg::conditioning_costs(*epreg::team_from(machine), epreg::matrix_from(whitened), unit,
                                epreg::matrix_from(directions), epreg::vector_from(most)));
}

// Returns list(table, mean, covariance) for each column of `directions`, or NULL where EP failed.
// `bounds` has a column for each too, with the two ends of its range.
// The rows after the data's own have the factor `likelihood$mixture`, a list(var, log_weight).
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_condition(const Rcpp::List& likelihood, const Rcpp::List& sites, SEXP whitened,
                         double unit, SEXP directions, SEXP bounds, double tol,
                         const Rcpp::List& machine) {
  epreg::Likelihood family = epreg::likelihood_from(likelihood);
  if (likelihood.containsElementNamed("mixture")) {
    const Rcpp::List mixture = likelihood["mixture"];
    family.append(Rf_xlength(likelihood["y"]),
                  epreg::NormalMixture{epreg::vector_from(mixture["var"]),
                                       epreg::vector_from(mixture["log_weight"])});
  }
  const epreg::SiteTable table = epreg::sites_from(sites);
  const epreg::WhitenedRows rows{family, table, epreg::matrix_from(whitened), unit};
  const auto all = epreg::matrix_from(directions);
  const auto ends = epreg::matrix_from(bounds);
  std::vector<epreg::Conditioned> found(all.cols());
  epreg::team_from(machine)->run(all.cols(), [&](epreg::Index j, epreg::Team& member) {
    found[j] = epreg::condition_on(member, rows, all.col(j), {ends(0, j), ends(1, j)}, tol);
  });
  Rcpp::List out(all.cols());
  for (epreg::Index j = 0; j < all.cols(); ++j) {
    if (found[j].cells.size() == 0) continue;
    out[j] = Rcpp::List::create(Rcpp::Named("table") = epreg::to_r(found[j].cells),
                                Rcpp::Named("mean") = found[j].mean,
                                Rcpp::Named("covariance") = epreg::to_r(found[j].covariance));
  }
  return out;
}
