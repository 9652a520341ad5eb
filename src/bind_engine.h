// An open engine, as the bindings share it.
#ifndef EPREG_BIND_ENGINE_H
#define EPREG_BIND_ENGINE_H

#include <optional>

#include "bridge.h"
#include "grouped/layout.h"
#include "learn/search.h"
#include "sparsity/coefficient_sites.h"

namespace epreg {

// Holds the R values whose memory the solver and the evidence borrow.
struct Session {
  std::vector<Rcpp::List> borrowed;
  std::unique_ptr<Team> team;
  std::unique_ptr<Solver> solver;
  std::optional<CoefficientSites> coefficient_sites;
  std::unique_ptr<Evidence> evidence;
  std::optional<Search> search;
};

inline Solver& solver_of(SEXP handle) { return *Rcpp::XPtr<Session>(handle)->solver; }

// list(mean, sd, group), and a `whitener` if it is correlated.
Prior prior_from(SEXP prior);
// From engine_mixture().
ScaleMixture mixture_from(SEXP mixture, const Vector& unit);
// list(tol, max_sweeps, damping, progress)
Control control_from(SEXP control);
Rcpp::List to_r(const Outcome& outcome);
// From engine_terms().
Terms terms_from(SEXP terms);
// From a list that has its `kind`. Null for NULL.
std::unique_ptr<Structure> structure_from(SEXP structure);
Rcpp::List to_r(const std::vector<TermSlopes>& terms);

}  // namespace epreg

#endif
