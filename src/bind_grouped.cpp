// The random terms of a model, as the core takes them.
#include "bind_engine.h"

namespace epreg {

Terms terms_from(SEXP terms) {
  Terms out;
  for (const Rcpp::List term : Rcpp::List(terms)) {
    SEXP z = entry(term, "z");
    out.push_back({INTEGER(entry(term, "level")), readable(z), z == R_NilValue ? 1 : Rf_ncols(z),
                   Rcpp::as<int>(entry(term, "count")), Rcpp::as<bool>(entry(term, "eliminated"))});
  }
  return out;
}

Rcpp::List to_r(const std::vector<TermSlopes>& terms) {
  Rcpp::List out;
  for (const TermSlopes& term : terms) {
    out.push_back(record({{"signal", to_r(term.signal)},
                          {"freedom", to_r(term.freedom)},
                          {"squares", term.squares}}));
  }
  return out;
}

}  // namespace epreg

// The sizes of the dense blocks.
// [[Rcpp::export(rng = false)]]
SEXP cpp_random_blocks(const Rcpp::List& terms, int rows) {
  const epreg::Order order(epreg::terms_from(terms), rows, epreg::Blocks::whole);
  epreg::Vector sizes(order.blocks());
  for (epreg::Index b = 0; b < sizes.size(); ++b) {
    sizes(b) = static_cast<double>(order.block(b).size());
  }
  return epreg::to_r(sizes);
}
