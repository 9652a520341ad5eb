#include "posterior/random_effects.h"

#include <utility>

namespace epreg {
namespace {

double covariate(const Term& term, Index rows, Index row, Index effect) {
  return term.z == nullptr ? 1 : term.z[effect * rows + row];
}

}  // namespace

void add_effects(const RandomRows& rows, const Positions& chosen, const ConstMatrixRef& effects,
                 MatrixRef out) {
  for (Index col = 0; col < effects.cols(); ++col) {
    const double* by_level = effects.col(col).data();
    for (const Term& term : rows.terms) {
      for (Index a = 0; a < term.width; ++a, by_level += term.levels) {
        for (Index i = 0; i < out.rows(); ++i) {
          const int level = term.level[chosen[i]];
          if (level > 0) {
            out(i, col) += covariate(term, rows.count, chosen[i], a) * by_level[level - 1];
          }
        }
      }
    }
  }
}

RandomEffects::RandomEffects(Team& team, const RandomRows& training, const double* precision,
                             SavedEffects saved)
    : team_(team), training_(training), precision_(precision), saved_(std::move(saved)) {}

Vector RandomEffects::mean_given(const Vector& fixed) const {
  const Vector moved = fixed - saved_.at;
  return saved_.mean + saved_.slope * moved;
}

Functions RandomEffects::seen(const Functions& fixed, const RandomRows& rows,
                              const Positions& chosen) const {
  Matrix loadings = fixed.loadings();
  add_effects(rows, chosen, saved_.slope, loadings);
  return Functions(std::move(loadings));
}

Vector RandomEffects::new_level_variances(const RandomRows& rows) const {
  Vector out = Vector::Zero(rows.count);
  for (Index t = 0; t < size_of(rows.terms); ++t) {
    const Matrix& root = saved_.prior.roots[t];
    for (Index i = 0; i < rows.count && rows.new_level[t] != nullptr; ++i) {
      for (Index b = 0; b < root.cols() && rows.new_level[t][i] > 0; ++b) {
        double sum = 0;
        for (Index a = 0; a < root.rows(); ++a) {
          sum += covariate(rows.terms[t], rows.count, i, a) * root(a, b);
        }
        out(i) += sum * sum;
      }
    }
  }
  return out;
}

const Effects& RandomEffects::given_fixed() const {
  if (!given_fixed_) {
    given_fixed_ = make_effects(team_, training_.terms, training_.count, saved_.blocks);
    given_fixed_->set_prior(saved_.prior);
    given_fixed_->factor(precision_);
  }
  return *given_fixed_;
}

Matrix RandomEffects::deviations(Matrix normals) const {
  given_fixed().colour(normals);
  Matrix out(normals.rows(), normals.cols());
  given_fixed().unwhiten(normals, out);
  return out;
}

}  // namespace epreg
