// The law of effects.h where terms have structures, from one sparse factor of K.
//
// The factor has an entry for any two effects of one row, of one level or of neighbours in a
// structure. The rows and the evidence's slopes need no other covariance.
#ifndef EPREG_GROUPED_SPARSE_EFFECTS_H
#define EPREG_GROUPED_SPARSE_EFFECTS_H

#include "grouped/effects.h"

namespace epreg {

class SparseEffects final : public Effects {
 public:
  SparseEffects(Team& team, Terms terms, Index rows);

  void set_prior(const EffectPrior& prior) override;
  void times_prior(MatrixRef columns) const override;

  void factor_roots(const double* precision) override;
  void solve(MatrixRef columns) const override { law_.solve(team_, columns); }
  void colour(MatrixRef noise) const override { law_.colour(team_, noise); }
  void colour_transposed(MatrixRef columns) const override {
    law_.colour_transposed(team_, columns);
  }
  Vector unused(const Vector& noise) const override { return law_.unused(team_, noise); }
  Matrix colour_some(const std::vector<Index>& places, Index draws,
                     const EffectNoise& noise) const override;
  Index shared_noise() const override { return layout_.count; }
  double log_determinant() const override;

  void factor(const double* precision) override;
  void add_variances(double* out) const override;
  Vector variances_of(const Terms& terms, Index rows) const override;
  double covariance(Index a, Index b) const override {
    return law_.covariance(law_.entry(a, b), a, b);
  }
  double reach(const Vector& means, const double* precision, const double* slope) const override;
  TermSlopes term_slopes(Index term, const Vector& means, const Matrix& through) const override;

  // Z K^-1 Z', for these rows.
  Matrix row_covariance(const std::vector<Index>& rows) const;

 private:
  // A term that has a structure, for the first `width` standard effects of each level.
  struct Linked {
    Index term;
    Index width;
    std::unique_ptr<StructureLaw> law;
    std::vector<Index> entries;  // of K: those of its pairs, for one effect after another
  };

  Vector level_covariances(Index level, Vector& sum) const override;
  SparseLaw& prior_law(const Linked& linked) const;
  // out += M in, for the matrix that has these `values` at the pairs of one of its effects.
  void add_linked(const Linked& linked, Index effect, const Vector& values, const double* in,
                  double* out) const;
  // Calls action(a, b, entries) for each two slots a >= b, with each row's entry of K.
  template <class Action>
  void for_slots(const Action& action) const {
    const Index* entries = row_entries_.data();
    for (Index b = 0; b < values_.cols(); ++b) {
      for (Index a = b; a < values_.cols(); ++a, entries += layout_.rows) action(a, b, entries);
    }
  }
  double slot_covariance(Index a, Index b, const Index* entries, Index row) const {
    return law_.covariance(entries[row], layout_.effects_in(a)[row], layout_.effects_in(b)[row]);
  }
  Matrix conditional_freedom(Index term) const;
  double learned(const Vector& direction, const Matrix& through) const;
  void add_dependence(const Linked& linked, const Vector& means, const Matrix& through,
                      TermSlopes& sums) const;

  SparseLaw law_;
  std::vector<Linked> linked_;
  std::vector<Index> row_entries_;
  std::vector<Index> own_entries_;  // of the diagonal
  Vector independent_;              // one for each effect that no structure covers, or else zero
  const double* precision_ = nullptr;
};

// The number of entries in its factor.
double sparse_entries(const Terms& terms, Index rows);

}  // namespace epreg

#endif
