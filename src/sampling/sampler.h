// Sequential Monte Carlo from a copula to a law whose density is cheap.
//
// Even scores are mapped by the copula and weighted. With few hyperparameters that is all. Where
// the weights are too uneven, the points reach the law by way of copula^(1 - t) * law^t, with
// resampling and a Hamiltonian move at each t. Either way the weights also give the integral.
#ifndef EPREG_SAMPLING_SAMPLER_H
#define EPREG_SAMPLING_SAMPLER_H

#include <functional>

#include "sampling/copula.h"
#include "sampling/score_mixture.h"
#include "sampling/scores.h"

namespace epreg {

// Of each row, and minus infinity outside the law's bounds. Sets `gradients`, unless that is null.
// Threads call it at once, each with its own team.
using LogDensity =
    std::function<Vector(Team& team, const ConstMatrixRef& thetas, Matrix* gradients)>;

class Sampler {
 public:
  // Independent points that place a 95% interval's end to about 0.07 sd.
  static constexpr Index kEnough = 1500;

  // It starts with independent hyperparameters.
  Sampler(Team& team, const Vector& middle, const Vector& sd);

  // That it holds at once, for so many hyperparameters.
  static double most_doubles(Index size);

  // A sample that is worth about `wanted` independent points. More than kEnough are given only
  // where they come cheaply.
  Sample draw(const LogDensity& law, Index wanted);
  // Makes later samples more even, if their law is like this one's. To `flatten` it gives the tails
  // more points.
  void adapt(Sample sample, bool flatten = true);
  // The worth of one weighted point in the last draw.
  double efficiency() const { return efficiency_; }
  // Whether the copula alone was near that law.
  bool is_plain() const { return plain_; }

 private:
  double unevenness(const Sample& sample) const;

  Team* team_;
  EvenScores even_;
  Copula copula_;
  ScoreMixture mixture_;
  bool plain_ = true;
  double efficiency_ = 1;
};

}  // namespace epreg

#endif
