// The factor L of a sparse positive definite matrix, and the entries of the matrix's inverse where
// L has any.
//
// A panel has a triangle D above a rectangle B, and keeps D^-1 in D's place. With G = B D^-1, and S
// the inverse among the rows of B, Takahashi's recursion gives the inverse -S G in B's place, and
// D^-T D^-1 + G' S G in D's.
#ifndef EPREG_LINALG_SPARSE_CHOLESKY_H
#define EPREG_LINALG_SPARSE_CHOLESKY_H

#include "linalg/product.h"
#include "linalg/sparse_pattern.h"

namespace epreg {

class SparseCholesky {
 public:
  SparseCholesky(Index size, const Pairs& pairs) : pattern_(size, pairs) {}

  const SparsePattern& pattern() const { return pattern_; }
  // Zeros, to which the caller adds the matrix at the pattern's entries.
  Vector& cleared() { return values_.setZero(pattern_.entries()); }
  // Returns false, leaving no usable result, if the matrix is not positive definite.
  bool factor(Team& team);

  // These are of the last factor.
  double log_determinant() const { return log_determinant_; }
  // Each multiplies the columns: by L^-1, and by its transpose.
  void solve_lower(Team& team, MatrixRef columns) const { substitute(team, columns, false); }
  void solve_upper(Team& team, MatrixRef columns) const { substitute(team, columns, true); }
  // At the pattern's entries.
  Vector inverse(Team& team) const;

 private:
  using Panel = SparsePattern::Panel;

  bool factor_column(const Panel& panel);
  bool factor_panel(Team& team, const Panel& panel);
  void invert_column(const Panel& panel, Vector& inverse) const;
  void invert_panel(Team& team, const Panel& panel, Vector& inverse) const;
  void substitute(Team& team, MatrixRef columns, bool backward) const;
  void through_column(const Panel& panel, Matrix& batch, bool backward) const;
  void through_panel(Team& team, const Panel& panel, Matrix& batch, bool backward) const;

  SparsePattern pattern_;
  Vector values_;
  double log_determinant_ = 0;
};

}  // namespace epreg

#endif
