// Conversions between R values and the engine's types. R has checked the values already.
#ifndef EPREG_BRIDGE_H
#define EPREG_BRIDGE_H

#include <Rcpp/Lightest>
#include <memory>

#include "design/column_products.h"
#include "ep/row_pass.h"
#include "linalg/slab.h"
#include "prior/registry.h"

namespace epreg {

// The entry of a list that has exactly this name. NULL if it has none, or is NULL itself.
SEXP field(SEXP list, const char* name);

// These stand for Rcpp's list["name"] and List::create(), which expand to kilobytes at each use.
bool has_entry(SEXP list, const char* name);
// Throws if the list has none of this name.
SEXP entry(SEXP list, const char* name);

struct Entry {
  Entry(const char* label, SEXP given);
  Entry(const char* label, double given);
  Entry(const char* label, int given);
  Entry(const char* label, bool given);
  template <class Value>
  Entry(const char* label, const std::vector<Value>& given) : Entry(label, Rcpp::wrap(given)) {}
  ~Entry();

  const char* name;
  Rcpp::RObject value;
};

Rcpp::List record(std::initializer_list<Entry> entries);
void set_entry(Rcpp::List& list, const Entry& given);

// A double vector's own memory, or null for NULL. Never a converted copy, which would dangle.
double* writable(SEXP values);
const double* readable(SEXP values);

Eigen::Map<const Matrix> matrix_from(SEXP values);
inline ConstVectorMap vector_from(SEXP values) { return {readable(values), Rf_xlength(values)}; }
Rcpp::RObject new_matrix(Index rows, Index cols);
Rcpp::RObject new_vector(Index size);
Rcpp::RObject copy_to_r(const ConstMatrixRef& matrix);
inline Rcpp::RObject to_r(const Slab& matrix) { return copy_to_r(matrix); }
inline Rcpp::RObject to_r(const Matrix& matrix) { return copy_to_r(matrix); }
Rcpp::RObject to_r(const Vector& vector);
template <class Dense>
Rcpp::RObject null_if_empty(const Dense& values) {
  return values.size() > 0 ? to_r(values) : Rcpp::RObject();
}
Rcpp::List list_of(const std::vector<Matrix>& matrices);

// The list must outlive them.
Fields fields_from(SEXP list);
// list(threads, instructions). R's own thread calls any `tick` whenever it looks for an interrupt.
std::unique_ptr<Team> team_from(SEXP machine, const std::function<void()>& tick = {});
// list(x, add_ones, centre)
Design design_from(SEXP design);
// list(family, y, trials, weights, parameter, closed_form, learning, rough)
Likelihood likelihood_from(SEXP likelihood);
// A list of columns named as SiteTable's fields. The engine writes into them.
SiteTable sites_from(SEXP sites);
Columns columns_from(const Rcpp::IntegerVector& positions);
Rcpp::IntegerVector positions_to_r(const Columns& positions);

// list(x, add_ones, centre, columns, scale)
struct OwnedColumns {
  Design design;
  Columns columns;
  Vector scale;

  explicit OwnedColumns(const Rcpp::List& z)
      : design(design_from(z)),
        columns(columns_from(entry(z, "columns"))),
        scale(vector_from(entry(z, "scale"))) {}
  ScaledColumns get() const { return {design, columns, scale}; }
};

Rcpp::List to_r(const Tally& tally);
Rcpp::List to_r(const PassRequest& request);
Tally tally_from(SEXP tally);
PassSums sums_from(SEXP sums);

}  // namespace epreg

#endif
