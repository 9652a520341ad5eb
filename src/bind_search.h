// An open search, as the bindings share it.
#ifndef EPREG_BIND_SEARCH_H
#define EPREG_BIND_SEARCH_H

#include "bind_engine.h"
#include "learn/scan.h"

namespace epreg {

inline Search& search_of(SEXP handle) { return Rcpp::XPtr<Session>(handle)->search.value(); }

// list(rows, mass, discrete)
Extent extent_from(SEXP extent);
// list(theta, tol, height, gradient, information, evidence, slack, outcome)
Rcpp::List to_r(const SearchPoint& point);
// The same, with its `component`.
Rcpp::List to_r(const Node& node);

}  // namespace epreg

#endif
