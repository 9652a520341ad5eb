#include "posterior/effect_draws.h"

#include <algorithm>
#include <cmath>

#include "grouped/block_effects.h"
#include "grouped/levels.h"
#include "posterior/skewed_scores.h"

namespace epreg {
namespace {

// Gives each level's t its shape through the level's own noise, which leaves the others alone.
class ShapedNoise {
 public:
  ShapedNoise(const SavedComponent& component, const BlockEffects& effects,
              const std::vector<Positions>& levels, const EffectNoise& plain)
      : effects_(effects), precision_(component.rows.sites.precision), plain_(plain) {
    for (size_t t = 0; t < levels.size() && effects_.terms()[t].eliminated; ++t) {
      levels_.insert(levels_.end(), levels[t].begin(), levels[t].end());
    }
    std::sort(levels_.begin(), levels_.end());
    levels_.erase(std::unique(levels_.begin(), levels_.end()), levels_.end());
    const Rows rows{component.likelihood(), component.rows.sites, nullptr};
    const double tabled = component.is_heavy() ? 2 * Shapes::kStrongSkewness : kInfinity;
    shapes_ = level_shapes(component.team, effects_, rows, levels_, tabled);
  }

  void operator()(Index first, MatrixRef out) const {
    plain_(first, out);
    if (first >= effects_.layout().eliminated_count) return;
    const Index level = first / out.cols();
    const LevelShape& shape =
        shapes_[std::lower_bound(levels_.begin(), levels_.end(), level) - levels_.begin()];
    if (std::abs(shape.skewness) < 1e-3) return;
    const Vector direction = effects_.own_direction(level, precision_);
    const Vector scores = out.lazyProduct(direction);
    const Vector shaped = shape.bins.size() > 0 ? table_scores(scores, shape.bins)
                                                : log_normal_scores(scores, shape.skewness);
    for (Index a = 0; a < out.cols(); ++a) out.col(a) += direction(a) * (shaped - scores);
  }

 private:
  const BlockEffects& effects_;
  const double* precision_;
  const EffectNoise& plain_;
  Positions levels_;
  std::vector<LevelShape> shapes_;
};

}  // namespace

Matrix effect_deviations(const SavedComponent& component, const std::vector<Positions>& levels,
                         Index draws, const EffectNoise& noise, bool shaped) {
  const Effects& effects = component.rows.effects->given_fixed();
  Positions places;
  for (size_t t = 0; t < levels.size(); ++t) {
    for (Index a = 0; a < effects.terms()[t].width; ++a) {
      for (const Index level : levels[t]) places.push_back(effects.layout().place[t][level] + a);
    }
  }
  // A level of a structure has no noise of its own.
  const auto* blocks = shaped ? dynamic_cast<const BlockEffects*>(&effects) : nullptr;
  const Matrix white = effects.colour_some(
      places, draws, blocks != nullptr ? ShapedNoise(component, *blocks, levels, noise) : noise);
  Matrix out = Matrix::Zero(white.cols(), draws);
  Index first = 0;
  for (size_t t = 0; t < levels.size(); ++t) {
    const Matrix& root = effects.roots()[t];
    const Index count = size_of(levels[t]);
    for (Index a = 0; a < root.rows(); ++a) {
      for (Index b = 0; b < root.cols(); ++b) {
        out.middleRows(first + a * count, count) +=
            root(a, b) * white.middleCols(first + b * count, count).transpose();
      }
    }
    first += root.rows() * count;
  }
  return out;
}

}  // namespace epreg
