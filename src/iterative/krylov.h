// Conjugate gradients and the Lanczos process, for a batch of vectors at once: see
// linalg/sparse_rows.h. Each vector stops on its own, so its result owes nothing to the others.
#ifndef EPREG_ITERATIVE_KRYLOV_H
#define EPREG_ITERATIVE_KRYLOV_H

#include "linalg/slab.h"
#include "linalg/sparse_rows.h"

namespace epreg {

// A posterior precision S, in coordinates that its preconditioner has whitened.
class System {
 public:
  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  virtual ~System() = default;

  // to = from S. `room` is of the same size, for any use.
  virtual void apply(Team& team, const ConstMatrixRef& from, Slab& room, Slab& to) const = 0;
  // A batch is best as wide as the registers hold, unless it would then take much memory.
  virtual bool prefers_narrow_batches() const { return size() > 200'000; }

  Index size() const { return weight_.size(); }
  // The sum of these times a residual's squares bounds the squared error of a solution, in
  // posterior sds.
  const Vector& weight() const { return weight_; }

 protected:
  // S is no less than the prior's precision, which is this share of each entry of its diagonal.
  void set_prior_shares(const Vector& shares);

 private:
  Vector weight_;
};

// That bound, for each vector.
Vector error_bounds(const System& system, const ConstMatrixRef& residuals);

// These functions take any number of vectors. They throw PrecisionLoss if one does not converge.

// out += right S^-1, to the error that is `allowed` for each vector.
void add_solutions(Team& team, const System& system, const ConstMatrixRef& right,
                   const Vector& allowed, MatrixRef out);

// right S^-1, to this error relative to each vector's length.
Matrix solutions_of(Team& team, const System& system, const ConstMatrixRef& right, double error);

// Returns v' log(S) v for each of the `vectors`, and adds their solutions to `out`.
Vector log_forms(Team& team, const System& system, const ConstMatrixRef& vectors, MatrixRef out);

// Multiplies each vector by S^-1/2, which turns standard normals into draws.
void times_inverse_root(Team& team, const System& system, MatrixRef vectors);

}  // namespace epreg

#endif
