#include "sparsity/single_effect_step.h"

#include <algorithm>

namespace epreg {
namespace {

// All but the `most` largest second moments are spread evenly over their groups, so that the dual
// can reuse its Gram matrices.
StandIn stand_in_for(const Prior& prior, const Columns& columns, const SingleEffects& singles,
                     const SingleEffectSums& sums, Index most) {
  const double cut = ranked(sums.square, most);
  Vector spread = Vector::Zero(prior.scales.size());
  Vector members = spread;
  for (Index j = 0; j < sums.square.size(); ++j) {
    spread(prior.group[columns[j]]) += std::min(sums.square(j), cut);
    members(prior.group[columns[j]]) += 1;
  }
  spread.array() /= members.array().max(1);

  StandIn out{prior.mean, Vector::Zero(prior.mean.size()),
              (prior.scales.cwiseAbs2() + spread).cwiseSqrt()};
  const Vector effect = singles.effect.rowwise().sum();
  for (Index j = 0; j < sums.square.size(); ++j) {
    const Index col = columns[j];
    const double unit = prior.unit_sd(col);
    const double own = std::max(sums.square(j) - cut, 0.0);
    out.extra(col) = own * unit * unit;
    out.mean(col) = unit * (effect(j) - (own + spread(prior.group[col])) * sums.score(j));
  }
  return out;
}

}  // namespace

SingleEffectStep step_single_effects(SequentialSolver& solver, const Likelihood& likelihood,
                                     const Vector& scales, const SlabPrior& slab,
                                     const Vector& known, double damping, SingleEffects& singles,
                                     StandIn& stand_in) {
  constexpr double kSweepTol = 1e-4;
  const Prior& prior = solver.prior();
  const Rows rows = solver.rows(likelihood);
  Columns columns;
  for (Index col = 0; col < prior.mean.size(); ++col) {
    if (prior.group[col] > 0) columns.push_back(col);
  }
  solver.set_prior(stand_in.mean, stand_in.extra);
  solver.set_scales(stand_in.scales);
  solver.geometry().rebuild(rows);
  solver.geometry().sweep(rows, damping, kSweepTol);

  for (const Index col : columns) stand_in.mean(col) = 0;
  solver.set_prior(stand_in.mean, {});
  solver.set_scales(scales);
  solver.geometry().rebuild(rows);
  const double log_volume = solver.log_volume();
  const auto background = solver.background(rows, columns, {known, singles.chance.rowwise().sum()});
  SingleEffectStep out{
      {}, sweep_single_effects(solver.team(), *background, slab, singles), background->precision};

  stand_in = stand_in_for(prior, columns, singles, out.sums, solver.design().rows);
  solver.set_prior(stand_in.mean, stand_in.extra);
  solver.set_scales(stand_in.scales);
  out.outcome = solver.run(likelihood, {0, 0, damping, nullptr});

  // The background with the effects at their means has the stand-in's posterior mean. Their
  // evidences differ only in the volumes, and in the prior's density there.
  double gain = log_volume - solver.log_volume();
  const Vector sd = prior.sd();
  for (Index j = 0; j < out.precision.size(); ++j) {
    const Index col = columns[j];
    const double added =
        std::pow(sd(col) / prior.unit_sd(col), 2) - std::pow(scales(prior.group[col]), 2);
    gain += 0.5 * added * std::pow(out.sums.score(j), 2);
  }
  out.outcome.tally.evidence += gain + out.sums.bound;
  return out;
}

}  // namespace epreg
