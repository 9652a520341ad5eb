#include "grouped/levels.h"

#include "grouped/level_law.h"

namespace epreg {
namespace {

constexpr Index kParts = 16;

// A larger factor is the rounding of counts that dwarf their own logarithms.
bool is_sound(const LevelLaw& law) { return std::abs(law.log_factor()) < 3; }

// It keeps the sum over the levels continuous.
double fade(const LevelLaw& law) { return std::min(10 * (law.reach() - kLeastReach), 1.0); }

double mean_of(const Matrix& bins) { return bins.col(0).dot(bins.col(2)); }

double skewness_of(const Matrix& bins) {
  const Eigen::ArrayXd apart = bins.col(0).array() - mean_of(bins);
  const double var = (bins.col(2).array() * apart.square()).sum();
  return var > 0 ? (bins.col(2).array() * apart.cube()).sum() / (var * std::sqrt(var)) : 0;
}

// Writes the slopes of what it adds in the means of its rows.
void add_level(const Effects& effects, const Rows& rows, Index level, LevelCorrection& sums,
               Vector& by_row) {
  const Layout& layout = effects.layout();
  const Range own = layout.rows_of(level);
  if (own.size() < 2) return;
  LevelLaw law(effects, rows, level);
  const double weight = fade(law);
  if (!(weight > 0)) return;
  law.integrate(false);
  const Vector slopes = weight * law.slopes();
  if (!is_sound(law) || !slopes.allFinite()) return;
  const double log_factor = weight * law.log_factor();
  sums.log_factor += log_factor;
  sums.roughness += std::pow(weight * mean_of(law.bins()), 2) + std::pow(4 * log_factor, 2);
  for (Index i = 0; i < own.size(); ++i) {
    by_row(layout.by_level[own.begin + i]) = slopes(i);
  }
}

LevelShape shape_of(const Effects& effects, const Rows& rows, Index level, double tabled_skewness) {
  LevelLaw law(effects, rows, level);
  if (!(law.reach() > kLeastReach)) return {};
  law.integrate(false);
  if (!is_sound(law)) return {};
  const double skewness = skewness_of(law.bins());
  if (std::abs(skewness) <= tabled_skewness) return {skewness, Matrix()};
  law.integrate(true);
  return {skewness, law.bins()};
}

}  // namespace

LevelCorrection correct_levels(Team& team, const Effects& effects, const SeenRows& seen,
                               const Rows& rows, Index stride) {
  const Index levels = effects.layout().eliminated_levels;
  const Index count = ceil_div(levels, stride);
  std::vector<LevelCorrection> parts(kParts);
  Vector by_row = Vector::Zero(effects.layout().rows);
  team.run(kParts, [&](Index part, Team& member) {
    const Range share = share_of(count, part, kParts);
    for (Index k = share.begin; k < share.end; ++k) {
      if (k % 256 == 0) member.poll();
      // The place within each stride wanders, so that no cycle in the levels is met in step.
      const double place = std::fmod(static_cast<double>(k) * 0.6180339887498949, 1.0);
      const Index level = k * stride + static_cast<Index>(place * static_cast<double>(stride));
      if (level < levels) add_level(effects, rows, level, parts[part], by_row);
    }
  });
  LevelCorrection total{0, static_cast<double>(stride) * seen.sums(by_row), 0};
  for (const LevelCorrection& part : parts) {
    total.log_factor += static_cast<double>(stride) * part.log_factor;
    total.roughness += part.roughness / static_cast<double>(count);
  }
  return total;
}

double level_log_factor(const Effects& effects, const Rows& rows, Index level) {
  if (effects.layout().rows_of(level).size() < 2) return 0;
  LevelLaw law(effects, rows, level);
  if (!(fade(law) > 0)) return 0;
  law.integrate(false);
  return is_sound(law) ? fade(law) * law.log_factor() : 0;
}

std::vector<LevelShape> level_shapes(Team& team, const Effects& effects, const Rows& rows,
                                     const std::vector<Index>& levels, double tabled_skewness) {
  std::vector<LevelShape> shapes(levels.size());
  team.run(kParts, [&](Index part, Team& member) {
    const Range share = share_of(static_cast<Index>(levels.size()), part, kParts);
    for (Index k = share.begin; k < share.end; ++k) {
      if (k % 256 == 0) member.poll();
      shapes[k] = shape_of(effects, rows, levels[k], tabled_skewness);
    }
  });
  return shapes;
}

}  // namespace epreg
