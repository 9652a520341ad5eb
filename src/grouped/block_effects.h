// The law of effects.h for terms whose levels are independent, in dense blocks.
//
// In the terms of layout.h, and with G = A^-1 D and C = (V - D' G)^-1, the covariance is
//   [A^-1 + G C G', -G C; -C G', C].
// With small blocks, C is an estimate: see coupling.h.
#ifndef EPREG_GROUPED_BLOCK_EFFECTS_H
#define EPREG_GROUPED_BLOCK_EFFECTS_H

#include "grouped/effects.h"

namespace epreg {

class BlockEffects final : public Effects {
 public:
  BlockEffects(Team& team, Terms terms, Index rows, Blocks blocks);

  const Coupling* coupling() const override { return coupling_.get(); }

  void factor_roots(const double* precision) override;
  void solve(MatrixRef columns) const override;
  void colour(MatrixRef noise) const override;
  void colour_transposed(MatrixRef columns) const override;
  // It asks for the noise of one eliminated level, or of one block, at a time.
  Matrix colour_some(const std::vector<Index>& places, Index draws,
                     const EffectNoise& noise) const override;
  Index shared_noise() const override { return coupling_ ? layout_.remaining_count() : 0; }
  double log_determinant() const override { return log_determinant_; }

  void factor(const double* precision) override;
  void add_variances(double* out) const override;
  Vector variances_of(const Terms& terms, Index rows) const override;
  // They may also be any two remaining effects.
  double covariance(Index a, Index b) const override;
  double reach(const Vector& means, const double* precision, const double* slope) const override;
  TermSlopes term_slopes(Index term, const Vector& means, const Matrix& through) const override;

  // The unit vector in which an eliminated level's own noise moves its t: see loadings().
  Vector own_direction(Index level, const double* weight) const;
  // A column for each of some `rows` of an eliminated level. Given the remaining effects, z' b is
  // linear in standard normals of that level alone. It has the loadings on those, and then on the
  // level's links.
  Matrix level_loadings(Index level, const std::vector<Index>& rows) const;

 private:
  Vector level_covariances(Index level, Vector& sum) const override;
  // The diagonal of Z' weight Z.
  Vector squares(const double* weight) const;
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

  // A column for each eliminated level.
  Matrix eliminated_root_;  // R, lower triangular, with R'R its block of A^-1
  Matrix eliminated_covariance_;
  // A row for each link.
  Matrix gain_;   // G'
  Matrix cross_;  // (G C)'
  // In blocks.
  Vector remaining_root_;  // the same for C
  Vector remaining_covariance_;
  double log_determinant_ = 0;
  std::unique_ptr<Coupling> coupling_;
};

}  // namespace epreg

#endif
