// A law of the coefficients, as split rows see it.
#ifndef EPREG_DESIGN_SPLIT_LAW_H
#define EPREG_DESIGN_SPLIT_LAW_H

#include "design/row_products.h"
#include "design/split.h"

namespace epreg {

// A row with the front f and the entries s has the whitened form y = Q T f + S s. T is a lower
// triangle and Q has orthonormal columns, so u = T f keeps the digits of collinear dense columns.
// The walkers' sums are over (u, s).
class SplitLaw {
 public:
  SplitLaw(Team& team, const Design& design, ColumnSplit split, const Whitening& law);

  // A row's variance is a sum of terms of either sign. Compares their size with the result, on a
  // spread of rows.
  bool keeps_digits(Team& team, const Whitening& law) const;
  std::unique_ptr<RowWalker> walker(Team& member) const;
  // Turns the walkers' sums into those over y.
  void whiten(Team& team, RowSums& sums) const;

 private:
  class Walker;

  const Design& design_;
  ColumnSplit split_;
  Matrix triangle_;     // T
  Matrix basis_;        // Q
  Matrix sparse_root_;  // S
  Vector front_mean_;   // of the coefficients of f
  Matrix covariance_;   // S'S, whose upper triangle is read
  // What every entry reads lies together, where the cache can keep it. A column for each sparse
  // one: Q'S, half its variance, and its mean.
  Matrix own_;
};

}  // namespace epreg

#endif
