// The normal law of the centred coefficients in a saved component. It borrows what was saved, and
// each geometry has a class of its own.
#ifndef EPREG_POSTERIOR_NORMAL_LAW_H
#define EPREG_POSTERIOR_NORMAL_LAW_H

#include <functional>
#include <optional>

#include "posterior/training_rows.h"

namespace epreg {

// What every geometry saves.
struct SavedMoments {
  ConstVectorMap mean;
  ConstVectorMap var;
  double origin_var;  // of the intercept at the predictors' origin

  // Of coefficients alone.
  Vector variances(const Functions& coefficients) const;
};

// Fills a matrix with standard normals, column after column.
using NormalSource = std::function<void(MatrixRef)>;

class NormalLaw {
 public:
  NormalLaw(Team& team, const Centring& centring, SavedMoments moments);
  NormalLaw(const NormalLaw&) = delete;
  NormalLaw& operator=(const NormalLaw&) = delete;
  virtual ~NormalLaw() = default;

  const SavedMoments& moments() const { return moments_; }
  Vector means(const Functions& functions) const { return functions.at(moments_.mean); }
  Vector variances(const Functions& functions) const;
  virtual Matrix covariance(const Functions& coefficients) const = 0;
  // The same for the `chosen` training rows, which are these `functions`.
  virtual Matrix training_covariance(const Functions& functions,
                                     const Positions& /*chosen*/) const {
    return covariance(functions);
  }
  // A column for each function: its covariance with each centred coefficient.
  virtual Matrix cross(const Functions& functions) const = 0;
  // For each function, which has this `sd`: the sum over the skewed rows of their third derivative
  // times the cube of their covariance with it, in those sds.
  virtual Vector skewness(const Functions& functions, const Vector& sd,
                          const TrainingRows& training, const SkewedRows& skewed) const = 0;
  // If not, skewness() takes only coefficients, and rows have normal marginals.
  virtual bool shapes_rows() const { return true; }
  // A lower triangular R with R'R the covariance, unless rounding leaves none.
  virtual std::optional<ConstMatrixMap> root() const = 0;
  // Writes a draw of the coefficients, as they are reported, into each row.
  void draw(const NormalSource& normals, MatrixRef out) const;

 protected:
  Team& team() const { return team_; }
  const Centring& centring() const { return centring_; }

 private:
  virtual Vector row_variances(const Functions& rows) const = 0;
  virtual void draw_deviations(const NormalSource& normals, MatrixRef out) const = 0;

  Team& team_;
  const Centring& centring_;
  SavedMoments moments_;
};

// The same R for any covariance.
std::optional<Matrix> lower_root(Team& team, const Matrix& covariance);

}  // namespace epreg

#endif
