// Summaries of the columns of a design, from which R scales the default prior and chooses an
// algorithm.
#include "bridge.h"
#include "design/batch_products.h"
#include "design/cross.h"
#include "design/medians.h"
#include "design/moments.h"
#include "design/row_products.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_column_moments(const Rcpp::List& design, SEXP weights, const Rcpp::List& machine) {
  using epreg::to_r;
  const epreg::ColumnMoments found = epreg::column_moments(
      *epreg::team_from(machine), epreg::design_from(design), epreg::readable(weights));
  return epreg::record({{"mean", to_r(found.mean)},
                        {"squares", to_r(found.squares)},
                        {"low", to_r(found.low)},
                        {"high", to_r(found.high)}});
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_column_cross(const Rcpp::List& z, SEXP weights, SEXP directions,
                            const Rcpp::List& machine) {
  const epreg::OwnedColumns owned(z);
  const epreg::Matrix turn =
      directions == R_NilValue ? epreg::Matrix() : epreg::Matrix(epreg::matrix_from(directions));
  const epreg::Cross found =
      epreg::column_cross(*epreg::team_from(machine), owned.get(), epreg::readable(weights), turn);
  return epreg::record({{"products", epreg::to_r(found.products)},
                        {"third", epreg::to_r(found.third)},
                        {"fourth", epreg::to_r(found.fourth)}});
}

// A column for each of `columns`: its median, and the median distance from that.
// [[Rcpp::export(rng = false)]]
SEXP cpp_column_bulk(const Rcpp::List& design, const Rcpp::IntegerVector& columns, SEXP weights,
                     const Rcpp::List& machine) {
  const epreg::Design rows = epreg::design_from(design);
  const epreg::Columns chosen = epreg::columns_from(columns);
  const double* mass = epreg::readable(weights);
  epreg::Matrix out(2, chosen.size());
  const epreg::Index parts = rows.rows < 10000 ? 1 : out.cols();
  epreg::team_from(machine)->run(parts, [&](epreg::Index part, epreg::Team& member) {
    const epreg::Range share = epreg::share_of(out.cols(), part, parts);
    for (epreg::Index j = share.begin; j < share.end; ++j) {
      member.poll();
      const epreg::Bulk found = epreg::column_bulk(rows, chosen[j], mass);
      out.col(j) << found.median, found.distance;
    }
  });
  return epreg::to_r(out);
}

// Of a `pass` of parallel EP, in operations, and of a product with a `batch`, in dense entries.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_walk_costs(const Rcpp::List& design) {
  const epreg::Design x = epreg::design_from(design);
  return epreg::record({{"pass", epreg::walk_operations(x)}, {"batch", epreg::batch_work(x)}});
}
