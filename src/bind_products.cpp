// Products of designs and matrices, as the R methods of a fit call them.
#include <cstdint>
#include <cstring>

#include "bridge.h"
#include "design/column_products.h"
#include "design/cubed_products.h"
#include "design/vector_products.h"
#include "linalg/cholesky.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_row_marginals(const Rcpp::List& design, SEXP mean, SEXP root,
                             const Rcpp::List& machine) {
  const epreg::Design rows = epreg::design_from(design);
  epreg::Vector means(rows.rows);
  epreg::Vector vars(rows.rows);
  epreg::row_marginals(*epreg::team_from(machine), rows,
                       {epreg::vector_from(mean), epreg::matrix_from(root)}, means, vars);
  return epreg::record({{"mean", epreg::to_r(means)}, {"var", epreg::to_r(vars)}});
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_linear_predictor(const Rcpp::List& design, SEXP coefficients) {
  return epreg::to_r(
      epreg::linear_predictor(epreg::design_from(design), epreg::vector_from(coefficients)));
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_gather(const Rcpp::List& z) { return epreg::to_r(gather(epreg::OwnedColumns(z).get())); }

// Z times a matrix that has a row for each column of the design. A sparse Z stays sparse.
// [[Rcpp::export(rng = false)]]
SEXP cpp_design_product(const Rcpp::List& z, SEXP right, const Rcpp::List& machine) {
  const epreg::OwnedColumns owned(z);
  epreg::Matrix wide = epreg::matrix_from(right).transpose();
  const epreg::Matrix found = times_transpose(*epreg::team_from(machine), wide, owned.get());
  const Rcpp::RObject result = epreg::new_matrix(found.cols(), found.rows());
  Eigen::Map<epreg::Matrix>(REAL(result), found.cols(), found.rows()) = found.transpose();
  return result;
}

// For tests: see cubed_products().
// [[Rcpp::export(rng = false)]]
SEXP cpp_cubed_products(const Rcpp::List& z, SEXP wide, SEXP weights, const Rcpp::List& machine) {
  return epreg::to_r(cubed_products(*epreg::team_from(machine), epreg::OwnedColumns(z).get(),
                                    epreg::matrix_from(wide), epreg::vector_from(weights)));
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_row_squares(const Rcpp::List& z) {
  return epreg::to_r(row_squares(epreg::OwnedColumns(z).get()));
}

// With no `other`, only the lower triangle of the Gram matrix of z is defined.
// [[Rcpp::export(rng = false)]]
SEXP cpp_gram(const Rcpp::List& z, SEXP other, const Rcpp::List& machine) {
  const epreg::OwnedColumns owned(z);
  const auto team = epreg::team_from(machine);
  return epreg::to_r(other == R_NilValue
                         ? gram(*team, owned.get())
                         : cross_gram(*team, owned.get(), epreg::design_from(other)));
}

// Scales and shifts each column of a matrix, in place.
// [[Rcpp::export(rng = false)]]
void cpp_rescale_columns(SEXP matrix, SEXP scale, SEXP shift) {
  Eigen::Map<epreg::Matrix> out(epreg::writable(matrix), Rf_nrows(matrix), Rf_ncols(matrix));
  const auto scales = epreg::vector_from(scale);
  const auto shifts = epreg::vector_from(shift);
  for (epreg::Index j = 0; j < out.cols(); ++j) {
    out.col(j) = out.col(j).array() * scales(j) + shifts(j);
  }
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_product(SEXP left, SEXP right, bool transpose_left, bool transpose_right,
                 const Rcpp::List& machine) {
  const auto operand = [](SEXP matrix, bool transpose) {
    const epreg::Operand plain = epreg::view(epreg::matrix_from(matrix));
    return transpose ? plain.t() : plain;
  };
  const epreg::Operand first = operand(left, transpose_left);
  const epreg::Operand second = operand(right, transpose_right);
  if (first.cols != second.rows) Rcpp::stop("non-conformable matrices");
  const Rcpp::RObject result = epreg::new_matrix(first.rows, second.cols);
  Eigen::Map<epreg::Matrix> out(REAL(result), first.rows, second.cols);
  multiply(*epreg::team_from(machine), out, first, second);
  return result;
}

// The lower Cholesky factor and its inverse, or NULL if there is none.
// [[Rcpp::export(rng = false)]]
SEXP cpp_cholesky(SEXP matrix, const Rcpp::List& machine) {
  const auto team = epreg::team_from(machine);
  epreg::Matrix factor = epreg::matrix_from(matrix);
  if (!cholesky(*team, factor)) return R_NilValue;
  const Rcpp::RObject lower = epreg::to_r(factor);
  invert_lower(*team, factor);
  return epreg::record({{"lower", lower}, {"inverse", epreg::to_r(factor)}});
}

// A 52-bit checksum of the bits of a double vector, which depends on their order.
// [[Rcpp::export(rng = false)]]
double cpp_checksum(SEXP values) {
  const auto numbers = epreg::vector_from(values);
  std::uint64_t sum = 0;
  std::uint64_t salt = 0;
  for (epreg::Index i = 0; i < numbers.size(); ++i) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, numbers.data() + i, sizeof(bits));
    salt += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 32U) ^ salt) * 0xD6E8FEB86659FD93U;
    sum += bits ^ (bits >> 29U);
  }
  return static_cast<double>(sum >> 12U);
}

// Z' times each column of `by_row`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_transposed_product(const Rcpp::List& z, SEXP by_row, const Rcpp::List& machine) {
  const epreg::OwnedColumns owned(z);
  const auto right = epreg::matrix_from(by_row);
  const auto team = epreg::team_from(machine);
  epreg::Matrix out(owned.columns.size(), right.cols());
  for (epreg::Index j = 0; j < right.cols(); ++j) {
    out.col(j) = epreg::transposed_times(*team, owned.get(), right.col(j));
  }
  return epreg::to_r(out);
}
