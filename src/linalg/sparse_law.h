// A normal law with a sparse precision L L', given that some sets of its unknowns sum to zero.
//
// With A those sums, and U an orthonormal basis of the columns of L^-1 A', its covariance is T T'
// for T = L^-T (I - U U').
#ifndef EPREG_LINALG_SPARSE_LAW_H
#define EPREG_LINALG_SPARSE_LAW_H

#include "linalg/sparse_cholesky.h"

namespace epreg {

class SparseLaw {
 public:
  // `set` has that of each unknown, from one, or zero if it is in none. It may be empty.
  SparseLaw(Index size, const Pairs& pairs, std::vector<int> set);

  Index entry(Index a, Index b) const { return factor_.pattern().entry(a, b); }
  // As in SparseCholesky.
  Vector& cleared() { return factor_.cleared(); }
  bool factor(Team& team);

  // These are of the last factor. The determinant is that of the precision within the constraints,
  // up to a factor that depends on those alone.
  double log_determinant() const { return log_determinant_; }
  // Each multiplies the columns: by T, by T', and by the covariance.
  void colour(Team& team, MatrixRef columns) const;
  void colour_transposed(Team& team, MatrixRef columns) const;
  void solve(Team& team, MatrixRef columns) const;
  // The part of each column that T takes to zero.
  Matrix unused(Team& team, const ConstMatrixRef& columns) const;

  void find_covariances(Team& team);
  // These are of the last call. The first is of two unknowns that meet at this `entry`.
  double covariance(Index entry, Index a, Index b) const {
    return inverse_(entry) - (lost_.size() > 0 ? lost_.col(a).dot(lost_.col(b)) : 0);
  }
  // Of any pairs. Those that have no entry take a solve for each of their distinct `b`.
  Vector covariances(Team& team, const Pairs& pairs) const;

 private:
  SparseCholesky factor_;
  std::vector<int> set_;
  Matrix basis_;  // U
  Matrix lost_;   // U' L^-1
  Vector inverse_;
  double log_determinant_ = 0;
};

}  // namespace epreg

#endif
