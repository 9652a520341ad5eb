// One step of EP for the rows under a prior with single effects, at fixed scales.
//
// The solver never sees the single effects. It gets a normal prior that stands in for them: each
// column has the further variance of its effect's second moment, and the mean that leaves the
// posterior's mean where the single effects have it.
#ifndef EPREG_SPARSITY_SINGLE_EFFECT_STEP_H
#define EPREG_SPARSITY_SINGLE_EFFECT_STEP_H

#include "ep/sequential_solver.h"
#include "sparsity/single_effects.h"

namespace epreg {

// The parts of a Prior that stand in.
struct StandIn {
  Vector mean;
  Vector extra;
  Vector scales;
};

struct SingleEffectStep {
  Outcome outcome;  // of the rows, with the whole evidence
  SingleEffectSums sums;
  Vector precision;  // the background's
};

// Sweeps the rows under `stand_in`, then the single effects, and renews `stand_in`. The columns of
// the single effects are those of the groups above zero, whose prior mean is zero. `known` is
// Known::precision.
SingleEffectStep step_single_effects(SequentialSolver& solver, const Likelihood& likelihood,
                                     const Vector& scales, const SlabPrior& slab,
                                     const Vector& known, double damping, SingleEffects& singles,
                                     StandIn& stand_in);

}  // namespace epreg

#endif
