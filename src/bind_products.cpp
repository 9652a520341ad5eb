// Products of designs and matrices, as the R methods of a fit call them.
#include <cstdint>
#include <cstring>

#include "bridge.h"
#include "design/column_products.h"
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
  return Rcpp::List::create(Rcpp::Named("mean") = epreg::to_r(means),
                            Rcpp::Named("var") = epreg::to_r(vars));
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

// For each row r of `wide`, the weighted sum of the cubes of Z r, which is never held whole.
// [[Rcpp::export(rng = false)]]
SEXP cpp_cubed_products(const Rcpp::List& z, SEXP wide, SEXP weights, const Rcpp::List& machine) {
  using epreg::Index;
  const epreg::OwnedColumns owned(z);
  const auto all = epreg::matrix_from(wide);
  const auto weight = epreg::vector_from(weights);
  const Index height = std::clamp<Index>(2'000'000 / (weight.size() + 1), 1, 24);
  epreg::Vector out = epreg::Vector::Zero(all.rows());
  const auto add = [&](Index part, epreg::Team& member) {
    const Index first = part * height;
    epreg::Matrix some = all.middleRows(first, std::min(height, all.rows() - first));
    const epreg::Matrix found = times_transpose(member, some, owned.get());
    epreg::Vector sums = epreg::Vector::Zero(some.rows());
    for (Index i = 0; i < found.cols(); ++i) {
      sums.array() += weight(i) * found.col(i).array().cube();
    }
    out.segment(first, some.rows()) = sums;
  };
  epreg::team_from(machine)->run(epreg::ceil_div(all.rows(), height), add);
  return epreg::to_r(out);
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

// Turns prior draws of the tail, in prior sds, into posterior draws, in place. `noise` holds the
// draws of the whitened sites' noise plus the head's part.
// [[Rcpp::export(rng = false)]]
void cpp_condition_draws(SEXP draws, const Rcpp::List& z, SEXP solver, SEXP noise,
                         const Rcpp::List& machine) {
  using epreg::view;
  const epreg::OwnedColumns owned(z);
  const auto team = epreg::team_from(machine);
  Eigen::Map<epreg::Matrix> wide(epreg::writable(draws), Rf_nrows(draws), Rf_ncols(draws));
  const epreg::Operand lower = view(epreg::matrix_from(solver), epreg::Shape::lower);
  epreg::Matrix predictors = times_transpose(*team, wide, owned.get());
  epreg::Matrix residual = epreg::matrix_from(noise);
  add_product(*team, residual, view(predictors), lower.t());
  multiply(*team, predictors, view(residual), lower, -1);
  add_times(*team, wide, predictors, owned.get());
}

// The inverse of put_lower(); or, with a `right`, that or its transpose times `right`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_unpack_lower(SEXP packed, int size, SEXP right, bool transpose,
                      const Rcpp::List& machine) {
  if (Rf_xlength(packed) != size * (size + epreg::Index{1}) / 2) Rcpp::stop("not a triangle");
  epreg::Slab lower(size, size);
  const double* next = epreg::readable(packed);
  for (int j = 0; j < size; next += size - j, ++j) {
    lower.col(j).head(j).setZero();
    lower.col(j).tail(size - j) = epreg::ConstVectorMap(next, size - j);
  }
  if (right == R_NilValue) return epreg::to_r(lower);
  const epreg::Operand left = view(lower, epreg::Shape::lower);
  return epreg::to_r(product(*epreg::team_from(machine), transpose ? left.t() : left,
                             epreg::view(epreg::matrix_from(right))));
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
  return Rcpp::List::create(Rcpp::Named("lower") = lower,
                            Rcpp::Named("inverse") = epreg::to_r(factor));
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
