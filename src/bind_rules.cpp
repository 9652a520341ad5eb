// The rules of integration, as R/unknowns-integrate.R calls them. Each `j` counts from one.
#include "bind_search.h"
#include "learn/line_rule.h"
#include "learn/normal_rule.h"
#include "learn/peaks.h"

namespace epreg {
namespace {

Survey& survey_of(SEXP handle) { return Rcpp::XPtr<Session>(handle)->survey.value(); }

template <class Value>
Rcpp::List each_to_r(const std::vector<Value>& values) {
  Rcpp::List out(values.size());
  for (R_xlen_t k = 0; k < out.size(); ++k) out[k] = to_r(values[k]);
  return out;
}

Rcpp::RObject null_if_empty(const Vector& values) {
  return values.size() > 0 ? to_r(values) : Rcpp::RObject();
}

Rcpp::List integral_to_r(const Integral& integral) {
  return Rcpp::List::create(Rcpp::Named("nodes") = each_to_r(integral.nodes),
                            Rcpp::Named("weight") = to_r(integral.weights),
                            Rcpp::Named("log_mass") = integral.log_mass,
                            Rcpp::Named("tables") = list_of(integral.tables),
                            Rcpp::Named("middle") = null_if_empty(integral.middle),
                            Rcpp::Named("complete") = integral.complete);
}

}  // namespace
}  // namespace epreg

// Finds the peaks of an open search, and gives it its survey.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_survey_open(SEXP handle, const Rcpp::List& extent, double tol, bool measure_floors) {
  epreg::Search& search = epreg::search_of(handle);
  const epreg::Peaks peaks = epreg::find_peaks(search, epreg::extent_from(extent), tol);
  const epreg::Survey& survey = Rcpp::XPtr<epreg::Session>(handle)->survey.emplace(
      search, peaks.points,
      epreg::SurveyPlan{tol, Rcpp::as<bool>(extent["costly"]), measure_floors});
  std::vector<double> floors;
  for (const epreg::Hyperparameter& one : survey.hyperparameters()) floors.push_back(one.floor);
  return Rcpp::List::create(
      Rcpp::Named("peaks") = epreg::each_to_r(peaks.points), Rcpp::Named("floors") = floors,
      Rcpp::Named("coefficient_gradient") = epreg::null_if_empty(peaks.coefficient_gradient));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_normal_rule(SEXP handle) {
  return epreg::integral_to_r(epreg::normal_rule(epreg::survey_of(handle)));
}

// NULL if it fails.
// [[Rcpp::export(rng = false)]]
SEXP cpp_line_rule(SEXP handle) {
  const std::optional<epreg::Integral> found = epreg::line_rule(epreg::survey_of(handle));
  return found ? SEXP(epreg::integral_to_r(*found)) : R_NilValue;
}

// The rest serve the rules that are written in R. This gives a point, or NULL.
// [[Rcpp::export(rng = false)]]
SEXP cpp_survey_look(SEXP handle, SEXP theta) {
  const std::optional<epreg::SearchPoint> point =
      epreg::survey_of(handle).look(epreg::vector_from(theta));
  return point ? SEXP(epreg::to_r(*point)) : R_NilValue;
}

// At the highest peak.
// [[Rcpp::export(rng = false)]]
SEXP cpp_survey_curvature(SEXP handle, double side) {
  epreg::Survey& survey = epreg::survey_of(handle);
  return epreg::to_r(survey.curvature(survey.top(), side));
}

// `evaluate` takes a value of hyperparameter j, and returns a log density and its slope.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_survey_profile(SEXP handle, int j, const Rcpp::Function& evaluate,
                              const std::vector<double>& seeds, double width) {
  const epreg::Profile found = epreg::tabulate_density(
      [&](double x) {
        const Rcpp::NumericVector point = evaluate(x);
        return epreg::ProfilePoint{x, point[0], point[1]};
      },
      epreg::profile_plan(epreg::survey_of(handle).hyperparameters().at(j - 1), seeds, width));
  return Rcpp::List::create(Rcpp::Named("table") = epreg::to_r(found.cells),
                            Rcpp::Named("log_mass") = found.log_mass,
                            Rcpp::Named("complete") = found.complete);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_survey_nodes(SEXP handle, int j, SEXP table, int most, int most_needed) {
  const epreg::GaussRule rule = epreg::nodes_of_table(
      epreg::survey_of(handle), j - 1, epreg::matrix_from(table), {most, most_needed});
  return Rcpp::List::create(Rcpp::Named("at") = epreg::to_r(rule.places),
                            Rcpp::Named("weight") = epreg::to_r(rule.weights));
}
