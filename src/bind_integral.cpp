// The integral over the hyperparameters of an open search.
#include "bind_search.h"
#include "integrate/integrate.h"
#include "integrate/tables.h"
#include "learn/peaks.h"

namespace epreg {
namespace {

Rcpp::RObject joint_to_r(const std::optional<JointLaw>& joint) {
  if (!joint) return {};
  return record({{"reported", to_r(joint->reported)},
                 {"node", positions_to_r(joint->node)},
                 {"offsets", to_r(joint->offsets)},
                 {"regressors", to_r(joint->regressors)}})
      .get__();
}

}  // namespace
}  // namespace epreg

// Returns the fields of src/integrate/integral.h, with the `top` of the posterior and the
// `coefficient_gradient` of src/learn/peaks.h.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_search_integrate(SEXP handle, const Rcpp::List& extent, double tol,
                                const Rcpp::List& machine) {
  epreg::Search& search = epreg::search_of(handle);
  const epreg::Peaks peaks = epreg::find_peaks(search, epreg::extent_from(extent), tol);
  const std::unique_ptr<epreg::Team> team = epreg::team_from(machine);
  epreg::Survey survey(*team, search, peaks.points, tol,
                       Rcpp::as<bool>(epreg::entry(extent, "costly")));
  const epreg::Integral integral = epreg::integrate(survey);
  Rcpp::List nodes(integral.nodes.size());
  for (R_xlen_t k = 0; k < nodes.size(); ++k) nodes[k] = epreg::to_r(integral.nodes[k]);
  return epreg::record(
      {{"nodes", nodes},
       {"weight", epreg::to_r(integral.weights)},
       {"log_mass", integral.log_mass},
       {"tables", epreg::list_of(integral.tables)},
       {"middle", epreg::null_if_empty(integral.middle)},
       {"complete", integral.complete},
       {"joint", epreg::joint_to_r(integral.joint)},
       {"top", epreg::to_r(survey.top().theta)},
       {"coefficient_gradient", epreg::null_if_empty(peaks.coefficient_gradient)}});
}

// [[Rcpp::export(rng = false)]]
double cpp_integral_size(int count) { return epreg::integral_size(count); }

// See shifted_table(). `law` counts from one, and `shifts` has a column for each table to return.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_shifted_tables(const Rcpp::List& laws, const Rcpp::IntegerVector& law, SEXP shifts,
                              SEXP weight) {
  std::vector<epreg::Matrix> each;
  for (SEXP table : laws) each.emplace_back(epreg::matrix_from(table));
  const epreg::Columns chosen = epreg::columns_from(law);
  const Eigen::Map<const epreg::Matrix> columns = epreg::matrix_from(shifts);
  std::vector<epreg::Matrix> tables;
  for (epreg::Index j = 0; j < columns.cols(); ++j) {
    tables.push_back(
        epreg::shifted_table(each, chosen, columns.col(j), epreg::vector_from(weight)));
  }
  return epreg::list_of(tables);
}
