// What a layout of small blocks leaves out of the remaining effects' precision, S = V - D' A^-1 D.
//
// The blocks are the preconditioner. With R'R their inverse, the System is R S R', and the
// covariance C is R'R plus a correction. That is the mean of c e', made symmetric, over probes with
// the random signs v, where c = R'v and e = R' ((R S R')^-1 v - v).
//
// All levels of a factor can move together, against those of another. That direction has a large
// variance, and would be most of the noise. So the first few probes lie along such directions, and
// give their part of the correction exactly.
#ifndef EPREG_GROUPED_COUPLING_H
#define EPREG_GROUPED_COUPLING_H

#include "grouped/layout.h"
#include "iterative/krylov.h"
#include "iterative/report.h"
#include "iterative/signs.h"
#include "iterative/traces.h"

namespace epreg {

class Coupling : public System {
 public:
  // `root` has R in the layout's blocks, and is borrowed.
  Coupling(Team& team, const Layout& layout, const Vector& root);

  // H', a row for each link, where H'H = D' A^-1 D. The caller fills it in, and then calls set().
  Matrix& half() { return half_; }
  // `values` has the entries of Z, and `precision` is borrowed.
  void set(const Matrix& values, const double* precision);
  void apply(Team& team, const ConstMatrixRef& from, Slab& room, Slab& to) const override;
  // Its products read a batch in no order, and wait unless that fits in the cache.
  bool prefers_narrow_batches() const override { return size() > 20'000; }

  // These multiply each column by the system's inverse, and by the root of that.
  void solve(MatrixRef columns) const;
  void colour(MatrixRef columns) const;

  // The methods below it are of the last call.
  void probe();
  const Estimate& log_determinant() const { return log_determinant_; }
  // The correction to one entry of C.
  double covariance(Index a, Index b) const { return a == b ? own_(a) : between(a, b); }
  // The correction to (G C)', for this G'.
  void cross(const Matrix& gain, Matrix& out) const;
  // The correction to C among a level's `links`, times `values`.
  Vector times(Range links, const ConstVectorRef& values) const;
  ProbeReport report() const;

 private:
  Index count() const { return probes_.rows() / 2; }
  Index exact_count() const { return std::min(layout_.remaining_width, kBatchStep); }
  Index random_count() const { return count() - exact_count(); }
  void write_common_moves(MatrixRef batch) const;
  // to = from R', or from R.
  void times_root(Team& team, const ConstMatrixRef& from, bool transposed, MatrixRef to) const;
  // Of two linear functions, from their values at the probes.
  double paired(const double* first, const double* second) const;
  double between(Index a, Index b) const {
    return paired(probes_.col(a).data(), probes_.col(b).data());
  }
  double block_variance(Index a) const;

  Team& team_;
  const Layout& layout_;
  const Vector& root_;
  const double* precision_ = nullptr;
  Matrix half_;
  // V is this diagonal plus the rows' outer products. Rows of one entry are in the diagonal.
  Vector diagonal_;
  std::vector<Index> start_;
  std::vector<int> column_;
  std::vector<double> value_;

  Slab probes_;  // each c, and then each e
  Vector own_;
  Estimate log_determinant_;
};

}  // namespace epreg

#endif
