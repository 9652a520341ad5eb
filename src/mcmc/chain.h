// One Markov chain on the hyperparameters, the mixture's components and the coordinates z.
//
// Each of the three moves with the other two held, and every move has Metropolis's correction. The
// coefficients follow the first two, so a small variance makes no funnel.
#ifndef EPREG_MCMC_CHAIN_H
#define EPREG_MCMC_CHAIN_H

#include "mcmc/tuning.h"

namespace epreg {

struct Draw {
  Vector coefficients;  // of the centred design
  Vector effects;
  Vector theta;
  Vector parameter;   // the family's dispersion or cutpoints, if it learns them
  Vector roots;       // the entries of one term's after another
  Vector dependence;  // of each term
  Vector in_slab;     // one or zero for each coefficient, if the mixture has a slab
};

class Chain {
 public:
  // It starts at the sites' hyperparameters, and throws PrecisionLoss if it cannot. `block` is as
  // in Tuning.
  Chain(Team& team, const Target& target, const CoordinatesMaker& make, Components components,
        double block, std::uint64_t seed);

  // Until the next call, it stops when this team is interrupted.
  void answer_to(Team& team) { caller_ = &team; }
  void advance(const Tuning& tuning, Rates& rates);
  Draw draw();

  // About the sd of one hyperparameter given all else, but at most one.
  double conditional_sd(Index place);

 private:
  double log_ratio_to(const Vector& theta, const Components& components);
  double try_move(const Vector& theta, const Components& components, double log_proposal);
  std::vector<Columns> random_blocks(double size);
  void move_components(double block, Rate& rate);

  Team* caller_;
  Team team_;  // of one thread, so that its rounding does not depend on the caller's
  const Target& target_;
  Random random_;

  Vector theta_;
  Components components_;
  std::unique_ptr<Conditional> law_;
  Position position_;
  // Of the last proposal.
  std::unique_ptr<Conditional> next_law_;
  Position next_;
};

}  // namespace epreg

#endif
