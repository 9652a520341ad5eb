// The precision of a design's coefficients, Q = X'WX + diag(1 / sd^2), which is never formed. Its
// preconditioner is its diagonal: the System is D Q D, for D = diag(Q)^-1/2.
#ifndef EPREG_ITERATIVE_COLUMN_SYSTEM_H
#define EPREG_ITERATIVE_COLUMN_SYSTEM_H

#include <atomic>
#include <stdexcept>

#include "design/batch_products.h"
#include "design/column_products.h"
#include "iterative/krylov.h"

namespace epreg {

// Conjugate gradients have taken more operations than they were allowed.
class OutOfPatience : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class ColumnSystem : public System {
 public:
  // All its products together may take the operations of this `patience`.
  explicit ColumnSystem(const Design& design, double patience = kInfinity);

  // The rows' precisions are borrowed, and none is negative.
  void set(Team& team, const double* precision, const Vector& prior_sd);
  void apply(Team& team, const ConstMatrixRef& from, Slab& room, Slab& to) const override;

  // Some probes, D (X'W^1/2 z + u / sd), for the signs z of the rows and u of the prior. Their
  // covariance is the system, so that of their solutions is its inverse.
  Slab probes(Team& team, Range which) const;
  // Writes a batch times D, which gives it the coefficients' units.
  void unwhiten(const ConstMatrixRef& batch, MatrixRef out) const;
  // The variances of the coefficients at these positions, with no Monte Carlo error.
  Vector exact_variances(Team& team, const Columns& positions) const;
  // The few coefficients of prior `group` zero whose priors are the weakest. They are those that
  // users read, and so are worth a solve each.
  Columns least_shrunk(const int* group) const;

  const Design& design() const { return design_; }
  const BatchProducts& products() const { return products_; }
  // X D, for these rows.
  ScaledColumns whitened(const Design& rows) const { return {rows, all_, scale_}; }
  const double* precision() const { return precision_; }
  const Vector& scale() const { return scale_; }
  // The parts of each entry of the diagonal of Q. They add up to one.
  const Vector& prior_shares() const { return prior_shares_; }
  const Vector& data_shares() const { return data_shares_; }

 private:
  const Design& design_;
  BatchProducts products_;
  Columns all_;
  double most_vectors_;
  mutable std::atomic<Index> vectors_{0};  // that it has been applied to
  const double* precision_ = nullptr;
  Vector scale_;
  Vector prior_shares_;
  Vector data_shares_;
};

}  // namespace epreg

#endif
