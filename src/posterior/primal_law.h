// The primal geometry: the covariance is root' root, with `root` lower triangular.
#ifndef EPREG_POSTERIOR_PRIMAL_LAW_H
#define EPREG_POSTERIOR_PRIMAL_LAW_H

#include "posterior/normal_law.h"

namespace epreg {

class PrimalLaw : public NormalLaw {
 public:
  PrimalLaw(Team& team, const Centring& centring, const SavedMoments& moments,
            const ConstMatrixMap& root)
      : NormalLaw(team, centring, moments), root_(root) {}

  Matrix covariance(const Functions& functions) const override;
  Matrix cross(const Functions& functions) const override;
  Vector skewness(const Functions& functions, const Vector& sd, const TrainingRows& training,
                  const SkewedRows& skewed) const override;
  std::optional<ConstMatrixMap> root() const override { return root_; }

 private:
  Vector row_variances(const Functions& rows) const override;
  void draw_deviations(const NormalSource& normals, MatrixRef out) const override;

  ConstMatrixMap root_;
};

}  // namespace epreg

#endif
