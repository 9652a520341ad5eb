#include "mcmc/chains.h"

#include "mcmc/diagnostics.h"

namespace epreg {
namespace {

constexpr Index kStage = 5;  // the iterations between two changes of the tuning

// The first component that is as wide as EP's guess, or else a draw from the prior. Chains that
// start in both ways disagree if either misses a mode.
Components first_components(const Target& target, const Guess& guess, bool guessed,
                            Random& random) {
  Components out(target.design.cols);
  if (target.mixture.axes() == 0) return out;
  const Vector places = target.places(target.sites.theta);
  const Matrix variances = target.mixture.variances(places);
  const Matrix weights = target.mixture.weights(places);
  for (const Index col : target.mixture.columns()) {
    const Index g = target.prior.group[col] - 1;
    const auto own = variances.col(g).head(weights.rows() - 1);
    out[col] =
        guessed ? (own.array() < guess.variances(col)).count() : random.choose(weights.col(g));
  }
  return out;
}

// The mixture's shared place moves alone, since it changes the components.
std::vector<Columns> moved_together(const Target& target) {
  std::vector<Columns> out(2);
  const Index first = target.block_size();
  const Index count = first + target.mixture.axes();
  for (Index j = 0; j < count; ++j) {
    if (j < first || target.mixture.is_learned(j - first)) {
      out[j >= first && j == count - 1 ? 1 : 0].push_back(j);
    }
  }
  return out;
}

}  // namespace

Chains::Chains(Team& team, const Target& target, bool dual, const Guess& guess,
               const std::vector<std::uint64_t>& seeds)
    : team_(team), target_(target) {
  // Beside a mixture's sweep they cost little, and its wide components give such tails.
  if (target.mixture.axes() > 0) tuning_.trajectory.long_share = 0.5;
  // A block's own sweep should cost no more than the factorisation that follows it.
  const Index factored = dual ? target.design.rows : target.design.cols;
  tuning_.block = tuning_.largest_block =
      std::clamp(static_cast<double>(factored) / 2, 32.0, 256.0);

  Team alone(1, team.kernels(), [&] { team.poll(); });
  const CoordinatesMaker make = (dual ? dual_coordinates : primal_coordinates)(alone, target);
  for (const std::uint64_t seed : seeds) {
    Random random(~seed);
    chains_.push_back(std::make_unique<Chain>(
        team, target, make, first_components(target, guess, size() % 2 == 0, random), tuning_.block,
        seed));
  }
  example_ = chains_[0]->draw();
  for (const Columns& places : moved_together(target)) {
    Vector least_sds(places.size());
    for (Index j = 0; j < least_sds.size(); ++j) {
      least_sds(j) = chains_[0]->conditional_sd(places[j]) / 4;
    }
    if (places.empty()) continue;
    tuning_.turns.push_back({HyperProposal(alone, places, target.blocks.hyperparameters(),
                                           guess.thetas, guess.weight, least_sds)});
  }
}

void Chains::warm_up() {
  constexpr Index kLongestWindow = 640;
  constexpr double kMostThinning = 10;
  const double enough = 70 + 10 * static_cast<double>(target_.sites.theta.size());
  // The first window is spent in leaving the start.
  Index length = 4 * kStage * ceil_div(4, size());
  Index earlier = length;
  tune_in_window(length, 0);
  double worth = 0;
  do {
    length *= 2;
    worth = tune_in_window(length, earlier);
    earlier += length;
  } while (worth < enough && length < kLongestWindow);
  // One draw in five should be as good as an independent one.
  const double correlation_time = static_cast<double>(length * size()) / worth;
  thinning_ = static_cast<Index>(std::min(std::ceil(correlation_time / 5), kMostThinning));
}

void Chains::run(Index count, const Sink& sink) { iterate(count, thinning_, sink); }

Rates Chains::iterate(Index count, Index thinning, const Sink& sink) {
  std::vector<Rates> each(chains_.size());
  team_.run(size(), [&](Index c, Team& member) {
    Chain& chain = *chains_[c];
    chain.answer_to(member);
    for (Index i = 0; i < count; ++i) {
      for (Index k = 0; k < thinning; ++k, ++iterations_) chain.advance(tuning_, each[c]);
      sink(c, i, chain.draw());
    }
  });
  Rates all;
  for (const Rates& rates : each) all.merge(rates);
  return all;
}

// Returns the least effective number of draws among the hyperparameters and some coefficients.
double Chains::tune_in_window(Index length, Index earlier) {
  const Index hyperparameters = target_.sites.theta.size();
  const Index cols = target_.design.cols;
  const Index coefficients = std::min<Index>(cols, 20);
  Matrix watched(length * size(), hyperparameters + coefficients);
  for (Index first = 0; first < length; first += kStage) {
    const Rates rates = iterate(kStage, 1, [&](Index c, Index i, const Draw& draw) {
      auto row = watched.row(c * length + first + i);
      for (Index j = 0; j < hyperparameters; ++j) row(j) = draw.theta(j);
      for (Index j = 0; j < coefficients; ++j) {
        row(hyperparameters + j) = draw.coefficients(j * cols / coefficients);
      }
    });
    tuning_.adapt(rates, 1 / std::sqrt(1 + static_cast<double>(earlier + first) / kStage));
  }
  auto worth = static_cast<double>(watched.rows());
  for (Index j = 0; j < watched.cols(); ++j) {
    worth = std::fmin(worth, effective_size(split_chains(watched.col(j), size())));
  }
  Team alone(1, team_.kernels(), [] {});
  for (Tuning::Turn& turn : tuning_.turns) {
    const auto wanted = static_cast<double>(10 * turn.proposal.size());
    turn.proposal.learn(alone, watched, std::max(worth / (worth + wanted), 0.3));
  }
  return worth;
}

}  // namespace epreg
