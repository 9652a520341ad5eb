// Some hyperparameters that set one part of a model. Each kind has a file, and nothing else knows
// which hyperparameter is which.
#ifndef EPREG_LEARN_HYPERPARAMETER_BLOCK_H
#define EPREG_LEARN_HYPERPARAMETER_BLOCK_H

#include <functional>
#include <optional>
#include <utility>

#include "ep/geometry.h"
#include "learn/variance.h"
#include "prior/registry.h"

namespace epreg {

// The parts of a model that hyperparameters set.
struct Values {
  Vector scales = Vector::Ones(1);  // of the prior's groups, the fixed one first
  EffectPrior effects;
  std::optional<double> dispersion;
  Vector cutpoints;

  bool sets_likelihood() const { return dispersion || cutpoints.size() > 0; }
  void set_term(Index term, const Matrix& root, double dependence = 0);
  // The `data` of so many `rows` under these values. They borrow from them, and from `parameters`.
  Observations applied(Observations data, Index rows, Vector& parameters) const;
};

// What a run of EP leaves.
struct Run {
  Outcome outcome;
  BlockMoments moments;
  std::size_t sweeps_so_far = 0;  // in this run and all before it
};

// Of the log evidence, with an entry for each hyperparameter.
struct Slopes {
  Vector gradient;
  Vector information;
  Vector freedom;  // the effective number of the coefficients that it scales
};

class HyperparameterBlock {
 public:
  // Takes the block's `theta`, and the factor by which the noise's variance has grown.
  using Features = std::function<Vector(const Vector& theta, double noise_ratio)>;

  explicit HyperparameterBlock(Hyperparameters own) : own_(std::move(own)) {}
  HyperparameterBlock(const HyperparameterBlock&) = delete;
  HyperparameterBlock& operator=(const HyperparameterBlock&) = delete;
  virtual ~HyperparameterBlock() = default;

  const Hyperparameters& hyperparameters() const { return own_; }
  Index size() const { return static_cast<Index>(own_.size()); }

  // Each `theta` below is the block's own part, and each `run` was made there.
  virtual void set(const Vector& theta, Values& values) const = 0;
  virtual Slopes slopes(const Vector& theta, const Run& run) const = 0;
  // The logs, or the atanh, of the values that a user sees.
  virtual Vector reported(const Vector& theta) const { return theta; }

  // The spreads at which the data begin to see its hyperparameters. By default, the stated floors.
  virtual Vector floors(const Vector& theta, const Run& run) const;
  // See Evidence. By default each stands alone, and its error is its floor.
  virtual Variances variances() const { return dispersions(own_); }
  virtual Vector errors(const Vector& theta, const Run& run) const {
    return floors(theta, run).cwiseAbs2();
  }
  // Coordinates in which the evidence is smooth around `theta`, however little the data see. By
  // default, the effective log spreads.
  virtual Features features(const Vector& theta, const Run& run) const;
  // The factor by which a move of its hyperparameters multiplies the noise's variance.
  virtual double noise_ratio(const Vector& /*move*/) const { return 1; }

 private:
  Hyperparameters own_;
};

using BlockKind = KindEntry<HyperparameterBlock, Hyperparameters>;

}  // namespace epreg

#endif
