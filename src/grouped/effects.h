// The normal law of the random effects, given the fixed ones and the rows' site precisions W.
//
// A level's effects are root * b, so a variance of zero is no special case. Under the prior, b has
// the precision Q, which is the identity unless a term has a structure. With Z the rows in those
// coordinates, b has the precision K = Q + Z' W Z. block_effects.h factors that for independent
// levels, and sparse_effects.h for any.
#ifndef EPREG_GROUPED_EFFECTS_H
#define EPREG_GROUPED_EFFECTS_H

#include <functional>

#include "design/column_products.h"
#include "grouped/coupling.h"
#include "linalg/product.h"
#include "prior/prior.h"

namespace epreg {

// Fills in the noise of the effects from the `first` on: a row for each draw, and a column for
// each.
using EffectNoise = std::function<void(Index first, MatrixRef)>;

class Effects {
 public:
  Effects(Team& team, Terms terms, Index rows, Blocks blocks);
  Effects(const Effects&) = delete;
  Effects& operator=(const Effects&) = delete;
  virtual ~Effects() = default;

  const Terms& terms() const { return terms_; }
  const Layout& layout() const { return layout_; }
  // Null if the factors leave nothing out.
  virtual const Coupling* coupling() const { return nullptr; }

  // The methods below it are of the last call.
  virtual void set_prior(const EffectPrior& prior);
  const Roots& roots() const { return roots_; }
  // Multiplies each column by Q.
  virtual void times_prior(MatrixRef /*columns*/) const {}
  // out = Z' (weight * values), with null for weights of one.
  void collect(const double* values, const double* weight, double* out) const;
  // The same for some columns, at the cost of their entries.
  void collect_columns(Team& team, const ScaledColumns& x, const double* weight,
                       MatrixRef out) const;
  // One row of Z times `effects`.
  double row_times(Index row, const double* effects) const {
    double sum = 0;
    for (Index slot = 0; slot < values_.cols(); ++slot) {
      sum += values_(row, slot) * effects[layout_.effects_in(slot)[row]];
    }
    return sum;
  }
  // Adds each row's |loadings z|^2, where `loadings` has a column for each effect.
  void add_squared_loadings(const Matrix& loadings, double* out) const;
  // out += sign * Z effects.
  void spread(const double* effects, double sign, double* out) const;
  // Turns what collect() gives under roots that are the identity into what it gives under these.
  void whiten_sums(MatrixRef columns) const;
  // Writes columns of effects in their own units. There each term is a matrix with a row for each
  // level, and the terms follow one another.
  void unwhiten(const ConstMatrixRef& columns, MatrixRef out) const;

  // The methods below it are of the last call. It borrows the precisions.
  virtual void factor_roots(const double* precision) = 0;
  // Multiplies each column by K^-1.
  virtual void solve(MatrixRef columns) const = 0;
  // Multiplies each column by a T with T T' = K^-1, which turns standard normals into draws.
  virtual void colour(MatrixRef noise) const = 0;
  virtual void colour_transposed(MatrixRef columns) const = 0;
  // The part of some noise that T takes to zero, as it does where effects are constrained.
  virtual Vector unused(const Vector& noise) const { return Vector::Zero(noise.size()); }
  // Draws of the effects at these `places` alone, with a row for each draw.
  virtual Matrix colour_some(const std::vector<Index>& places, Index draws,
                             const EffectNoise& noise) const = 0;
  // The number of effects whose noise that needs all at once, if they may be many.
  virtual Index shared_noise() const = 0;
  // Of K, less that of Q. With a coupling it needs factor().
  virtual double log_determinant() const = 0;

  // The same as factor_roots(), and what the methods below it need besides.
  virtual void factor(const double* precision) = 0;
  // Adds each row's z' K^-1 z.
  virtual void add_variances(double* out) const = 0;
  // The same for other rows of the same terms. A level of zero leaves that term out of a row.
  virtual Vector variances_of(const Terms& terms, Index rows) const = 0;
  // Of two effects of one level.
  virtual double covariance(Index a, Index b) const = 0;
  // For each row of an eliminated level, the covariance of its z' b with t: the sum of those over
  // the level's rows, with these weights, standardised.
  Vector loadings(Index level, const double* weight) const;
  // The same for other rows, each with the t of its eliminated `level`, from one.
  Vector loadings_of(const Terms& terms, const int* level, Index rows, const double* weight) const;
  // In posterior sds. It grows with the ratio of an effect's variance to what that would be, were
  // the others known.
  double rounding_error() const;

  // These take the posterior `means` of b. The first is as in RowLaw. In the second, two effects
  // have the product of their columns of `through` as a covariance through the fixed effects.
  virtual double reach(const Vector& means, const double* precision, const double* slope) const = 0;
  virtual TermSlopes term_slopes(Index term, const Vector& means, const Matrix& through) const = 0;

 protected:
  Matrix whitened(const Terms& terms, Index rows) const;
  // The covariances of sum' b, both over a level's eliminated effects and then its links. It may
  // first leave some links out of the `sum`.
  virtual Vector level_covariances(Index level, Vector& sum) const = 0;

  Team& team_;
  Terms terms_;
  Layout layout_;
  Roots roots_;
  Matrix values_;    // the entries of Z, as the layout has them
  Vector diagonal_;  // of K

 private:
  // The covariance of t with the level's eliminated effects, and then with its links.
  Vector common_factor(Index level, const double* weight) const;
};

bool has_structure(const Terms& terms);

std::unique_ptr<Effects> make_effects(Team& team, Terms terms, Index rows,
                                      Blocks blocks = Blocks::whole);

}  // namespace epreg

#endif
