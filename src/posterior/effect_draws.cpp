#include "posterior/effect_draws.h"

#include <algorithm>
#include <cmath>

#include "grouped/levels.h"
#include "likelihood/special.h"

namespace epreg {
namespace {

// Takes standard normal scores to a shifted log-normal law with the mean 0, the variance 1 and this
// skewness. For the coefficient of variation c, the skewness is c^3 + 3 c.
Vector with_skewness(const Vector& scores, double skewness) {
  const double variation = 2 * std::sinh(std::asinh(skewness / 2) / 3);
  const double sd = std::copysign(std::sqrt(std::log1p(variation * variation)), variation);
  return ((sd * scores.array() - sd * sd / 2).exp() - 1) / variation;
}

// Takes them to the quantiles of a table, linearly between the scores of its bins' edges.
Vector with_table(const Vector& scores, const Matrix& bins) {
  constexpr double kLeastTail = 1e-4;
  std::vector<double> from;
  std::vector<double> to;
  double below = 0;
  for (Index k = 0; k < bins.rows(); ++k) {
    below += bins(k, 2);
    if (below < kLeastTail || below > 1 - kLeastTail || bins(k, 2) < 1e-12) continue;
    from.push_back(normal_quantile(below));
    to.push_back(bins(k, 0) + bins(k, 1) / 2);
  }
  if (from.size() < 2) return scores;
  return scores.unaryExpr([&](double score) {
    const auto k = std::upper_bound(from.begin() + 1, from.end() - 1, score) - from.begin();
    return to[k] + (score - from[k]) * (to[k] - to[k - 1]) / (from[k] - from[k - 1]);
  });
}

// Gives each level's t its shape through the level's own noise, which leaves the others alone.
class ShapedNoise {
 public:
  ShapedNoise(const SavedComponent& component, const std::vector<Positions>& levels,
              const EffectNoise& plain)
      : effects_(component.rows.effects->given_fixed()),
        precision_(component.rows.sites.precision),
        plain_(plain) {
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
    const Vector shaped = shape.bins.size() > 0 ? with_table(scores, shape.bins)
                                                : with_skewness(scores, shape.skewness);
    for (Index a = 0; a < out.cols(); ++a) out.col(a) += direction(a) * (shaped - scores);
  }

 private:
  const Effects& effects_;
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
  const Matrix white =
      effects.colour_some(places, draws, shaped ? ShapedNoise(component, levels, noise) : noise);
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
