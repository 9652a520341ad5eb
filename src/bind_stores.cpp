// The stores of R/design-columns.R: a term's columns, and some rows of any.
#include <algorithm>
#include <numeric>

#include "bridge.h"
#include "design/coding.h"
#include "design/interpolation.h"

namespace epreg {
namespace {

Rcpp::RObject zeroed(const Rcpp::RObject& values) {
  std::fill_n(REAL(values), Rf_xlength(values), 0.0);
  return values;
}

Rcpp::RObject new_integers(Index size) {
  return Rcpp::unwindProtect([&] { return Rf_allocVector(INTSXP, size); });
}

Rcpp::List compressed_store(SEXP values, SEXP rows, const std::vector<int>& sizes) {
  return record({{"values", values}, {"rows", rows}, {"size", sizes}});
}

}  // namespace
}  // namespace epreg

// `variables` has a list(values, codes) for each. Returns a matrix, or a compressed store if the
// term has many columns that are mostly zero.
// [[Rcpp::export(rng = false)]]
SEXP cpp_code_term(const Rcpp::List& variables, int rows) {
  using epreg::Index;
  std::vector<epreg::Variable> read;
  for (const Rcpp::List variable : variables) {
    SEXP codes = epreg::entry(variable, "codes");
    read.push_back({epreg::matrix_from(epreg::entry(variable, "values")),
                    codes == R_NilValue ? nullptr : INTEGER_RO(codes)});
  }
  epreg::TermCoding term(std::move(read), rows);
  constexpr Index kFewestCompressed = 8;
  if (term.cols() >= kFewestCompressed) {
    const std::vector<int> sizes = term.sizes();
    const Index stored = std::accumulate(sizes.begin(), sizes.end(), Index{0});
    if (4 * stored <= rows * term.cols()) {
      const Rcpp::RObject values = epreg::new_vector(stored);
      const Rcpp::RObject places = epreg::new_integers(stored);
      term.write_compressed(sizes, INTEGER(places), REAL(values));
      return epreg::compressed_store(values, places, sizes);
    }
  }
  const Rcpp::RObject out = epreg::zeroed(epreg::new_matrix(rows, term.cols()));
  term.write_dense(REAL(out));
  return out;
}

// These `rows`, which increase, as list(dense, compressed): a store of each kind of column.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_take_rows(const Rcpp::List& design, const Rcpp::IntegerVector& rows) {
  using epreg::Index;
  const epreg::Design x = epreg::design_from(design);
  const epreg::Columns wanted = epreg::columns_from(rows);
  const auto count = static_cast<Index>(wanted.size());
  const epreg::Range span{count > 0 ? wanted.front() : 0, count > 0 ? wanted.back() + 1 : 0};
  std::vector<int> place_of(x.sparse() ? span.size() : 0, -1);
  for (int i = 0; i < count && !place_of.empty(); ++i) place_of[wanted[i] - span.begin] = i;
  std::vector<const double*> columns;
  std::vector<double> values;
  std::vector<int> places;
  std::vector<int> sizes;
  for (Index col = 0; col < x.cols; ++col) {
    if (!x.compressed(col)) {
      columns.push_back(x.dense_column(col));
      continue;
    }
    const epreg::Entries entries = x.entries(col, span);
    sizes.push_back(0);
    for (Index e = 0; e < entries.size; ++e) {
      const int place = place_of[entries.row[e] - span.begin];
      if (place < 0) continue;
      values.push_back(entries.value[e]);
      places.push_back(place);
      ++sizes.back();
    }
  }
  const Rcpp::RObject dense = epreg::new_matrix(count, static_cast<Index>(columns.size()));
  double* next = REAL(dense);
  for (const double* column : columns) {
    for (const Index row : wanted) *next++ = column[row];
  }
  return epreg::record(
      {{"dense", dense},
       {"compressed", epreg::compressed_store(Rcpp::NumericVector(Rcpp::wrap(values)),
                                              Rcpp::IntegerVector(Rcpp::wrap(places)), sizes)}});
}

// A copy that shares no memory with the column.
// [[Rcpp::export(rng = false)]]
SEXP cpp_copy_column(SEXP column) {
  if (TYPEOF(column) != REALSXP) return Rcpp::unwindProtect([&] { return Rf_duplicate(column); });
  const Rcpp::RObject out = epreg::new_vector(Rf_xlength(column));
  std::copy_n(REAL_RO(column), Rf_xlength(column), REAL(out));
  SHALLOW_DUPLICATE_ATTRIB(out, column);
  return out;
}

// numeric(size), in memory that is cheap to touch.
// [[Rcpp::export(rng = false)]]
SEXP cpp_zeros(double size) {
  return epreg::zeroed(epreg::new_vector(static_cast<epreg::Index>(size)));
}

// Asks R for a vector and drops it untouched, which leaves the heap that much larger.
// [[Rcpp::export(rng = false)]]
void cpp_make_room(double size) {
  Rcpp::unwindProtect([&] {
    Rf_allocVector(REALSXP, static_cast<R_xlen_t>(size));
    return R_NilValue;  // R would hold on to the vector until the next full collection
  });
}

// See src/design/interpolation.h for these two.
// [[Rcpp::export(rng = false)]]
SEXP cpp_interpolate(SEXP grid, SEXP table, SEXP values, SEXP machine) {
  const Rcpp::RObject out = epreg::new_matrix(Rf_xlength(values), Rf_ncols(table));
  interpolate(*epreg::team_from(machine), epreg::vector_from(grid), epreg::matrix_from(table),
              epreg::vector_from(values),
              Eigen::Map<epreg::Matrix>(REAL(out), Rf_xlength(values), Rf_ncols(table)));
  return out;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_interpolation_weights(SEXP grid, SEXP values) {
  return epreg::to_r(
      epreg::interpolation_weights(epreg::vector_from(grid), epreg::vector_from(values)));
}
