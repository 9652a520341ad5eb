// The iterative geometry: the covariance is the inverse of what the prior and the rows' sites give,
// and each question about it is answered by conjugate gradients. See src/iterative.
#ifndef EPREG_POSTERIOR_ITERATIVE_LAW_H
#define EPREG_POSTERIOR_ITERATIVE_LAW_H

#include "iterative/column_system.h"
#include "posterior/primal_law.h"
#include "posterior/saved_prior.h"

namespace epreg {

class IterativeLaw : public NormalLaw {
 public:
  // The rows' site `precision` is borrowed. The fit's sds took so many `probes`.
  IterativeLaw(Team& team, const Centring& centring, const SavedMoments& moments,
               const Design& design, const double* precision, const SavedPrior& prior,
               Index probes);

  bool shapes_rows() const override { return false; }
  Matrix covariance(const Functions& functions) const override;
  Matrix cross(const Functions& functions) const override;
  // The `functions` are coefficients.
  Vector skewness(const Functions& functions, const Vector& sd, const TrainingRows& training,
                  const SkewedRows& skewed) const override;
  // It is factored on first use, and needs memory for the square of the coefficients.
  std::optional<ConstMatrixMap> root() const override;

 private:
  // From probes, so that a row's result does not depend on which others are asked for.
  Vector row_variances(const Functions& rows) const override;
  void draw_deviations(const NormalSource& normals, MatrixRef out) const override;

  const ColumnSystem& system() const;
  // The same law with a root, if that costs less than so many solves. Otherwise null.
  const PrimalLaw* factored_for(Index solves) const;
  // A row for each function.
  Matrix solved(const Functions& functions) const;

  const Design& design_;
  const double* precision_;
  const SavedPrior& prior_;
  Index probes_;
  mutable std::optional<ColumnSystem> system_;
  mutable Matrix root_;
  mutable std::optional<PrimalLaw> factored_;
};

}  // namespace epreg

#endif
