#include "sparsity/single_effects.h"

#include "linalg/cholesky.h"

namespace epreg {
namespace {

using Array = Eigen::ArrayXd;

// Each single effect's pseudo-count, where the single effects split a column's prior odds between
// them.
constexpr double kShare = 3e-3;
// A column of less chance has no effect, which spares reading it.
constexpr double kLeastChance = 1e-12;

Vector count_law(const Vector& on) {
  Vector law = Vector::Unit(on.size() + 1, 0);
  for (Index l = 0; l < on.size(); ++l) {
    for (Index n = l + 1; n > 0; --n) law(n) += on(l) * (law(n - 1) - law(n));
    law(0) *= 1 - on(l);
  }
  return law;
}

// Single effects on correlated columns would trade their sizes back and forth for many sweeps. So
// each single effect's means are first multiplied by the factors c that are best together. They
// solve A c = b, where b_l = e_l' score, A_lm = e_l' M e_m, and A_ll = sum(chance * mean^2 / var).
void rescale(Team& team, const Background& background, const Array& var, SingleEffects& singles) {
  constexpr double kRidge = 1e-2;  // keeps a faint single effect as it is
  const Index count = singles.chance.cols();
  Matrix system(count, count);
  Vector factors(count);
  for (Index l = 0; l < count; ++l) {
    const auto effect = singles.effect.col(l).array();
    system.col(l) = singles.image.transpose() * background.weigh(singles.image.col(l));
    system(l, l) =
        (effect.square() / (singles.chance.col(l).array().max(kLeastChance) * var)).sum() + kRidge;
    factors(l) = singles.effect.col(l).dot(background.score) + kRidge;
  }
  if (!cholesky(team, system)) return;
  invert_lower(team, system);
  const Matrix root = system.triangularView<Eigen::Lower>();
  factors = root.transpose() * (root * factors);
  singles.effect *= factors.asDiagonal();
  singles.image *= factors.asDiagonal();
}

// A single effect's chances, from its columns' log odds against being off. The single effects split
// a column's odds in proportion to their use of it, so that two of them do not count one effect
// twice.
Array choose_column(const Array& log_odds, Array chance, const Array& others, Index singles) {
  const double peak = std::max(log_odds.maxCoeff(), 0.0);
  const Array odds = (log_odds - peak).max(-200).exp();
  const double pooled = static_cast<double>(singles) * kShare;
  for (int pass = 0; pass < 4; ++pass) {
    chance = odds * (chance + kShare) / (chance + others + pooled);
    chance *= 1 / (chance.sum() + std::exp(-peak));
  }
  return chance;
}

// The single effects' entropy, and the expected log of their shares of the prior odds.
double choice_terms(const Matrix& chance, const Vector& on) {
  const auto x_log_x = [](double x) { return x > kLeastChance ? x * std::log(x) : 0; };
  const auto singles = static_cast<double>(chance.cols());
  const auto pooled = [&](double x, double prior) {
    return x > kLeastChance ? x_log_x(x + prior) - x_log_x(prior) : 0;
  };
  const Vector total = chance.rowwise().sum();
  return chance.unaryExpr([&](double x) { return pooled(x, kShare) - x_log_x(x); }).sum() -
         total.unaryExpr([&](double x) { return pooled(x, singles * kShare); }).sum() -
         on.unaryExpr([&](double x) { return x_log_x(1 - x); }).sum();
}

}  // namespace

// Given the score g that the other single effects leave, an effect has the variance
// v = 1 / (precision + 1 / slab), the mean v g, and the log Bayes factor
// (log(v / slab) + v g^2) / 2.
SingleEffectSums sweep_single_effects(Team& team, const Background& background,
                                      const SlabPrior& slab, SingleEffects& singles) {
  const Index count = singles.chance.cols();
  const Array var = 1 / (background.precision.array() + 1 / slab.var.array());
  const Array penalty = 0.5 * (var / slab.var.array()).log();
  const Vector log_step = slab.log_set.tail(count) - slab.log_set.head(count);
  rescale(team, background, var, singles);

  SingleEffectSums sums{Vector::Zero(var.size()), {}, {}, 0};
  Array total = singles.chance.rowwise().sum();
  Vector on = singles.chance.colwise().sum().cwiseMin(1);
  Vector image = singles.image.rowwise().sum();
  for (Index l = 0; l < count; ++l) {
    team.poll();
    image -= singles.image.col(l);
    const Array score = background.score - background.transposed_image(background.weigh(image));
    const Array mean = var * score;
    const Array signal = 0.5 * mean * score;
    on(l) = 0;
    const double log_prior = log_step.dot(count_law(on).head(count));
    const Array others = (total - singles.chance.col(l).array()).max(0);
    const Array chance =
        choose_column(penalty + signal + log_prior, singles.chance.col(l), others, count);
    total = others + chance;
    on(l) = std::min(chance.sum(), 1.0);
    singles.chance.col(l) = chance;
    singles.effect.col(l) = (chance > kLeastChance).select(chance * mean, 0);
    const Vector own = background.image(singles.effect.col(l));
    singles.image.col(l) = own;
    image += own;
    sums.square.array() += chance * (mean.square() + var);
    sums.bound += (chance * (penalty - signal)).sum() + 0.5 * own.dot(background.weigh(own));
  }
  sums.score = background.score - background.transposed_image(background.weigh(image));
  sums.count = count_law(on);
  sums.bound += slab.log_set.dot(sums.count) + choice_terms(singles.chance, on);
  return sums;
}

}  // namespace epreg
