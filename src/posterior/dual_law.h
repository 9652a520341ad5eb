// The dual geometry. The `head` coefficients have a covariance root. The others, the tail, are
// known through their prior and the training rows: see ep/dual.h.
//
// Linear functions have the covariance of their tail's prior, less explained' explained, plus
// spread' spread. With c their prior covariance with the training rows through the tail, and h
// their loadings on the head, explained = solver c and spread = root h - link' explained.
#ifndef EPREG_POSTERIOR_DUAL_LAW_H
#define EPREG_POSTERIOR_DUAL_LAW_H

#include "design/column_products.h"
#include "posterior/normal_law.h"
#include "posterior/saved_prior.h"

namespace epreg {

struct SavedDual {
  Columns head;
  ConstMatrixMap root;
  const double* solver;  // the lower triangle, column after column
  ConstMatrixMap link;
  ConstVectorMap site_sd;
};

// What the tail's prior gives the intercept at the origin: a variance, and covariances with the
// training rows. That takes a pass over the design, so the components of a posterior share it, with
// an entry and a column for each prior group at a scale of one.
struct OriginPrior {
  Vector var;
  Matrix cross;
};

OriginPrior origin_prior(const Design& design, const Columns& head, const SavedPrior& prior);

class DualLaw : public NormalLaw {
 public:
  // `origin` is empty if the posterior did not save it.
  DualLaw(Team& team, const Centring& centring, const SavedMoments& moments, SavedDual saved,
          const Design& design, const SavedPrior& prior, const OriginPrior& origin);

  Matrix covariance(const Functions& coefficients) const override;
  Matrix training_covariance(const Functions& functions, const Positions& chosen) const override;
  Matrix cross(const Functions& functions) const override;
  Vector skewness(const Functions& functions, const Vector& sd, const TrainingRows& training,
                  const SkewedRows& skewed) const override;
  std::optional<ConstMatrixMap> root() const override;

 private:
  struct Factors {
    Matrix explained;
    Matrix spread;
  };

  Vector row_variances(const Functions& rows) const override;
  void draw_deviations(const NormalSource& normals, MatrixRef out) const override;

  ScaledColumns tail_of(const Design& rows) const { return {rows, tail_, tail_sd_}; }
  double tail_var(Index position) const { return tail_sd_(position) * tail_sd_(position); }
  Operand solver() const;
  const Vector& origin_moments() const;
  double prior_covariance(Index first, Index second) const;
  Matrix explained(const Functions& functions) const;
  Factors factors(const Functions& functions) const;
  Matrix weighted_cross(const Factors& factors) const;

  SavedDual saved_;
  const Design& design_;
  const SavedPrior& prior_;
  const OriginPrior& origin_;
  Columns tail_;
  Vector tail_sd_;  // of the prior; zero in the head

  // Each is made on first use.
  mutable Slab solver_;
  mutable Vector origin_moments_;
  mutable std::optional<Matrix> whole_root_;
};

}  // namespace epreg

#endif
