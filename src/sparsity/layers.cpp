#include "sparsity/layers.h"

#include "linalg/cholesky.h"

namespace epreg {
namespace {

using Array = Eigen::ArrayXd;

// Each layer's pseudo-count, where the layers split a column's prior odds between them.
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

// Layers on correlated columns would trade their sizes back and forth for many sweeps. So each
// layer's means are first multiplied by the factors c that are best together. They solve A c = b,
// where b_l = e_l' score, A_lm = e_l' M e_m, and A_ll = sum(chance * mean^2 / var).
void rescale(Team& team, const Background& background, const Array& var, Layers& layers) {
  constexpr double kRidge = 1e-2;  // keeps a faint layer as it is
  const Index count = layers.chance.cols();
  Matrix system(count, count);
  Vector factors(count);
  for (Index l = 0; l < count; ++l) {
    const auto effect = layers.effect.col(l).array();
    system.col(l) = layers.image.transpose() * background.weigh(layers.image.col(l));
    system(l, l) =
        (effect.square() / (layers.chance.col(l).array().max(kLeastChance) * var)).sum() + kRidge;
    factors(l) = layers.effect.col(l).dot(background.score) + kRidge;
  }
  if (!cholesky(team, system)) return;
  invert_lower(team, system);
  const Matrix root = system.triangularView<Eigen::Lower>();
  factors = root.transpose() * (root * factors);
  layers.effect *= factors.asDiagonal();
  layers.image *= factors.asDiagonal();
}

// A layer's chances, from its columns' log odds against being off. The layers split a column's
// odds in proportion to their use of it, so that two of them do not count one effect twice.
Array choose_column(const Array& log_odds, Array chance, const Array& others, Index layers) {
  const double peak = std::max(log_odds.maxCoeff(), 0.0);
  const Array odds = (log_odds - peak).max(-200).exp();
  const double pooled = static_cast<double>(layers) * kShare;
  for (int pass = 0; pass < 4; ++pass) {
    chance = odds * (chance + kShare) / (chance + others + pooled);
    chance *= 1 / (chance.sum() + std::exp(-peak));
  }
  return chance;
}

// The layers' entropy, and the expected log of their shares of the prior odds.
double choice_terms(const Matrix& chance, const Vector& on) {
  const auto x_log_x = [](double x) { return x > kLeastChance ? x * std::log(x) : 0; };
  const auto layers = static_cast<double>(chance.cols());
  const auto pooled = [&](double x, double prior) {
    return x > kLeastChance ? x_log_x(x + prior) - x_log_x(prior) : 0;
  };
  const Vector total = chance.rowwise().sum();
  return chance.unaryExpr([&](double x) { return pooled(x, kShare) - x_log_x(x); }).sum() -
         total.unaryExpr([&](double x) { return pooled(x, layers * kShare); }).sum() -
         on.unaryExpr([&](double x) { return x_log_x(1 - x); }).sum();
}

}  // namespace

// Given the score g that the other layers leave, an effect has the variance
// v = 1 / (precision + 1 / slab), the mean v g, and the log Bayes factor
// (log(v / slab) + v g^2) / 2.
LayerSums sweep_layers(Team& team, const Background& background, const SlabPrior& slab,
                       Layers& layers) {
  const Index count = layers.chance.cols();
  const Array var = 1 / (background.precision.array() + 1 / slab.var.array());
  const Array penalty = 0.5 * (var / slab.var.array()).log();
  const Vector log_step = slab.log_set.tail(count) - slab.log_set.head(count);
  rescale(team, background, var, layers);

  LayerSums sums{Vector::Zero(var.size()), {}, {}, 0};
  Array total = layers.chance.rowwise().sum();
  Vector on = layers.chance.colwise().sum().cwiseMin(1);
  Vector image = layers.image.rowwise().sum();
  for (Index l = 0; l < count; ++l) {
    team.poll();
    image -= layers.image.col(l);
    const Array score = background.score - background.transposed_image(background.weigh(image));
    const Array mean = var * score;
    const Array signal = 0.5 * mean * score;
    on(l) = 0;
    const double log_prior = log_step.dot(count_law(on).head(count));
    const Array others = (total - layers.chance.col(l).array()).max(0);
    const Array chance =
        choose_column(penalty + signal + log_prior, layers.chance.col(l), others, count);
    total = others + chance;
    on(l) = std::min(chance.sum(), 1.0);
    layers.chance.col(l) = chance;
    layers.effect.col(l) = (chance > kLeastChance).select(chance * mean, 0);
    const Vector own = background.image(layers.effect.col(l));
    layers.image.col(l) = own;
    image += own;
    sums.square.array() += chance * (mean.square() + var);
    sums.bound += (chance * (penalty - signal)).sum() + 0.5 * own.dot(background.weigh(own));
  }
  sums.score = background.score - background.transposed_image(background.weigh(image));
  sums.count = count_law(on);
  sums.bound += slab.log_set.dot(sums.count) + choice_terms(layers.chance, on);
  return sums;
}

}  // namespace epreg
