#include "mcmc/chain.h"

#include <utility>

#include "mcmc/component_sweep.h"

namespace epreg {

Chain::Chain(Team& team, const Target& target, const CoordinatesMaker& make, Components components,
             double block, std::uint64_t seed)
    : caller_(&team),
      team_(1, team.kernels(), [this] { caller_->poll(); }),
      target_(target),
      random_(seed),
      theta_(target.sites.theta),
      components_(std::move(components)),
      law_(std::make_unique<Conditional>(team_, target, make)),
      next_law_(std::make_unique<Conditional>(team_, target, make)) {
  // Under components that the sites rule out, z would move so far that the chain could not return.
  constexpr int kSweeps = 3;
  bool placed = law_->set(theta_, components_);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (const Columns& own : random_blocks(block)) {
      if (!placed) break;
      sweep_components(target_, theta_, own, law_->coordinates().form(own), components_, random_);
      placed = law_->set(theta_, components_);
    }
  }
  // The sites' own mean can lie outside a link's domain.
  constexpr int kTries = 1000;
  for (int tried = 0; placed && tried < kTries; ++tried) {
    position_.z = 0.01 * tried * random_.normals(law_->coordinates().size());
    law_->evaluate(position_);
    if (std::isfinite(position_.log_density)) return;
  }
  throw PrecisionLoss("the sampler found no point to start from");
}

void Chain::advance(const Tuning& tuning, Rates& rates) {
  const std::optional<double> chance =
      hamiltonian_move(*law_, position_, tuning.trajectory, random_);
  rates.inside.add(chance ? 1 : 0);
  if (chance) rates.trajectory.add(*chance);

  move_components(tuning.block, rates.block);

  rates.proposals.resize(tuning.turns.size());
  for (std::size_t t = 0; t < tuning.turns.size(); ++t) {
    const Tuning::Turn& turn = tuning.turns[t];
    for (Index move = 0; move <= turn.proposal.size(); ++move) {
      Vector theta = theta_;
      const double log_proposal = turn.proposal.move(theta, turn.angle, random_);
      Components components = components_;
      target_.mixture.follow(target_.places(theta_), target_.places(theta), components, random_);
      rates.proposals[t].add(try_move(theta, components, log_proposal));
    }
  }
}

Draw Chain::draw() {
  const Values& values = law_->values();
  const std::vector<double>& dependence = values.effects.dependence;
  Draw out{law_->coefficients(position_, random_),
           law_->coordinates().effects(position_),
           theta_,
           values.dispersion ? Vector::Constant(1, *values.dispersion) : values.cutpoints,
           {},
           ConstVectorMap(dependence.data(), static_cast<Index>(dependence.size())),
           Vector(target_.mixture.has_slab() ? components_.size() : 0)};
  for (const Matrix& root : values.effects.roots) {
    out.roots.conservativeResize(out.roots.size() + root.size());
    std::copy_n(root.data(), root.size(), out.roots.tail(root.size()).data());
  }
  for (Index j = 0; j < out.in_slab.size(); ++j) out.in_slab(j) = components_[j] > 0 ? 1 : 0;
  return out;
}

double Chain::conditional_sd(Index place) {
  const auto is_near = [&](double step) {
    Vector theta = theta_;
    theta(place) += step;
    return log_ratio_to(theta, components_) > -1;
  };
  double sd = 1;
  while (sd > 1e-8 && !is_near(sd) && !is_near(-sd)) sd /= 2;
  return sd;
}

// Leaves the proposal in next_law_ and next_.
double Chain::log_ratio_to(const Vector& theta, const Components& components) {
  const double log_prior = target_.log_prior(theta);
  if (!(log_prior > -kInfinity) || !next_law_->set(theta, components)) return -kInfinity;
  next_.z = position_.z;
  next_law_->evaluate(next_);
  return next_.log_density + log_prior - position_.log_density - target_.log_prior(theta_);
}

// `log_proposal` has the ratio of the components' priors in it. Returns the chance of acceptance.
double Chain::try_move(const Vector& theta, const Components& components, double log_proposal) {
  const double chance = acceptance(log_ratio_to(theta, components) + log_proposal);
  if (random_.uniform() < chance) {
    theta_ = theta;
    components_ = components;
    std::swap(law_, next_law_);
    std::swap(position_, next_);
  }
  return chance;
}

// The mixture's columns, in sets of about this size.
std::vector<Columns> Chain::random_blocks(double size) {
  Columns columns = target_.mixture.columns();
  random_.shuffle(columns);
  const auto count = static_cast<Index>(columns.size());
  const Index blocks = ceil_div(count, std::lround(size));
  std::vector<Columns> out;
  for (Index b = 0; b < blocks; ++b) {
    const Range share = share_of(count, b, blocks);
    out.emplace_back(columns.begin() + share.begin, columns.begin() + share.end);
  }
  return out;
}

void Chain::move_components(double block, Rate& rate) {
  for (const Columns& own : random_blocks(block)) {
    Components components = components_;
    const double gain =
        sweep_components(target_, theta_, own, law_->coordinates().form(own), components, random_);
    rate.add(components == components_ ? 1 : try_move(theta_, components, -gain));
  }
  target_.mixture.update_shared(theta_.tail(target_.mixture.axes()), components_, random_);
}

}  // namespace epreg
