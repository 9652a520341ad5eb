// The normal law of the random effects, given the fixed ones and the rows' site precisions W.
//
// A level's effects are root * b, with b standard normal under the prior, so a variance of zero is
// no special case. With Z the rows in those coordinates, b has the precision K = I + Z' W Z. In the
// terms of layout.h, and with G = A^-1 D and C = (V - D' G)^-1, its covariance is
//   [A^-1 + G C G', -G C; -C G', C].
// With small blocks, C is an estimate: see coupling.h.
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
  Effects(Team& team, Terms terms, Index rows, Blocks blocks = Blocks::whole);
  Effects(const Effects&) = delete;
  Effects& operator=(const Effects&) = delete;
  ~Effects() = default;

  void set_roots(const Roots& roots);
  // The methods below it are of the last call.
  void factor(const double* precision);
  // The same for those that need no covariance: solve(), the colours, and with whole blocks
  // log_determinant().
  void factor_roots(const double* precision);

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
  // The diagonal of Z' weight Z.
  Vector squares(const double* weight) const;
  // Multiplies each column by K^-1.
  void solve(MatrixRef columns) const;
  // Multiplies each column by a T with T T' = K^-1, which turns standard normals into draws.
  void colour(MatrixRef noise) const;
  // The same for the effects at these `places` alone, with a row for each draw. It asks for the
  // noise of one eliminated level, or of one block, at a time.
  Matrix colour_some(const std::vector<Index>& places, Index draws, const EffectNoise& noise) const;
  // The unit vector in which an eliminated level's own noise moves its t: see loadings().
  Vector own_direction(Index level, const double* weight) const;
  // Multiplies each column by T'.
  void colour_transposed(MatrixRef columns) const;
  // Turns what collect() gives under roots that are the identity into what it gives under these.
  void whiten_sums(MatrixRef columns) const;

  // Writes columns of effects in their own units. There each term is a matrix with a row for each
  // level, and the terms follow one another.
  void unwhiten(const ConstMatrixRef& columns, MatrixRef out) const;

  // Adds each row's z' K^-1 z.
  void add_variances(double* out) const;
  // The same for other rows of the same terms. A level of zero leaves that term out of a row.
  Vector variances_of(const Terms& terms, Index rows) const;
  // Of two effects of one eliminated level, or of two remaining ones.
  double covariance(Index a, Index b) const;
  // For each row of an eliminated level, the covariance of its z' b with t: the sum of those over
  // the level's rows, with these weights, standardised.
  Vector loadings(Index level, const double* weight) const;
  // The same for other rows, each with the t of its eliminated `level`, from one.
  Vector loadings_of(const Terms& terms, const int* level, Index rows, const double* weight) const;
  // A column for each of some `rows` of an eliminated level. Given the remaining effects, z' b is
  // linear in standard normals of that level alone. It has the loadings on those, and then on the
  // level's links.
  Matrix level_loadings(Index level, const std::vector<Index>& rows) const;
  const Vector& diagonal() const { return diagonal_; }
  double log_determinant() const { return log_determinant_; }
  // In posterior sds. It grows with the ratio of an effect's variance to what that would be, were
  // the others known.
  double rounding_error() const;

  const Terms& terms() const { return terms_; }
  const Roots& roots() const { return roots_; }
  const Layout& layout() const { return layout_; }
  // Null if the blocks leave nothing out.
  const Coupling* coupling() const { return coupling_.get(); }

 private:
  void add_pair(const double* precision, Index a, Index b);
  void add_rows(const double* precision);
  void add_variances(Range rows, double* out) const;
  void eliminate();
  void invert_blocks();
  void remaining_covariances();
  void eliminated_covariances();
  void times_blocks(const Vector& blocks, bool transposed, MatrixRef columns) const;
  // colour() and colour_transposed(), but for the coupling.
  void colour_blocks(MatrixRef noise) const;
  void colour_blocks_transposed(MatrixRef columns) const;
  void subtract_gains(double* effects) const;
  // The remaining effects that those at these places depend on, in order.
  std::vector<Index> remaining_behind(const std::vector<Index>& places) const;
  Matrix colour_remaining(const std::vector<Index>& chosen, Index draws,
                          const EffectNoise& noise) const;
  // The covariance of t with the level's eliminated effects, and then with its links.
  Vector common_factor(Index level, const double* weight) const;
  Matrix whitened(const Terms& terms, Index rows) const;

  Team& team_;
  Terms terms_;
  Layout layout_;
  Roots roots_;
  Matrix values_;  // the entries of Z, as the layout has them

  // A column for each eliminated level.
  Matrix eliminated_root_;  // R, lower triangular, with R'R its block of A^-1
  Matrix eliminated_covariance_;
  // A row for each link.
  Matrix gain_;   // G'
  Matrix cross_;  // (G C)'
  // In blocks.
  Vector remaining_root_;  // the same for C
  Vector remaining_covariance_;
  Vector diagonal_;  // of K itself
  double log_determinant_ = 0;
  std::unique_ptr<Coupling> coupling_;
};

}  // namespace epreg

#endif
