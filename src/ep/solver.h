// One model under EP. A solver keeps its sites and factors from run to run, so that a search over
// hyperparameters starts each run where the last one ended.
#ifndef EPREG_EP_SOLVER_H
#define EPREG_EP_SOLVER_H

#include "ep/coefficients.h"
#include "ep/component.h"
#include "ep/geometry.h"

namespace epreg {

// What every kind of solver takes.
struct Problem {
  Design design;
  const double* offsets = nullptr;
  SiteTable sites;
  Prior prior;
  Vector sizes;       // the root mean square of each centred column
  bool warm = false;  // the sites are not zero
};

// A factor of the evidence that EP leaves out.
struct Correction {
  double log_factor = 0;
  Vector gradient;  // of that, in the centred coefficients
};

class Solver {
 public:
  Solver(Team& team, Problem problem) : team_(team), problem_(std::move(problem)) {}
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  // Each of these changes its part of the prior for the next run. An empty `extra` is none.
  void set_scales(const Vector& scales) { problem_.prior.set_scales(scales); }
  void set_effect_prior(const EffectPrior& effects) { problem_.prior.effects = effects; }
  virtual void set_prior(const Vector& mean, const Vector& extra);

  // If the last run's sites lead to no finite result, this one starts again without them.
  Outcome run(const Likelihood& likelihood, const Control& control);

  // Before a run is kept, it may be made more accurate, though not its evidence.
  virtual void refine(const Likelihood& /*likelihood*/, const Control& /*control*/) {}

  // These are of the last run.
  virtual Moments moments() = 0;
  virtual BlockMoments block_moments() = 0;
  // After the `last` component the solver may not be run again.
  virtual void keep(ComponentStore& store, bool last) = 0;
  // It costs about ten sweeps. A kind that cannot estimate one gives a factor of one.
  virtual Correction correction(const Likelihood& /*likelihood*/) { return {}; }
  // The coefficients' law, if a pass over the rows costs much more than factorising that does.
  // Otherwise null.
  virtual const Whitening* tall_law() const { return nullptr; }

  Team& team() const { return team_; }
  const Design& design() const { return problem_.design; }
  const Prior& prior() const { return problem_.prior; }
  const SiteTable& sites() const { return problem_.sites; }
  Rows rows(const Likelihood& likelihood) const {
    return {likelihood, problem_.sites, problem_.offsets};
  }

 protected:
  // One try at a fixed point. Unless it is `warm`, the sites are zero.
  virtual Outcome attempt(const Rows& rows, const Control& control, bool warm) = 0;
  // Drops what earlier runs left, besides the sites.
  virtual void forget() = 0;
  // Whether a cold attempt begins with Newton's method, whose sites are never negative.
  virtual bool starts_at_mode() const { return false; }

  bool is_warm() const { return problem_.warm; }
  const double* offsets() const { return problem_.offsets; }
  // An estimate of the error that rounding left in these coefficients, in posterior sds.
  double rounding_error(const Coefficients& coefficients, const RowSource& source,
                        const Outcome& outcome, const Control& control) const;

 private:
  Outcome start(const Rows& rows, const Control& control, bool warm);

  Team& team_;
  Problem problem_;
};

}  // namespace epreg

#endif
