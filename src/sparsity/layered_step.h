// One step of EP for the rows under a prior with layers, at fixed scales.
//
// The solver never sees the layers. It gets a normal prior that stands in for them: each column
// has the further variance of its effect's second moment, and the mean that leaves the posterior's
// mean where the layers have it.
#ifndef EPREG_SPARSITY_LAYERED_STEP_H
#define EPREG_SPARSITY_LAYERED_STEP_H

#include "ep/sequential_solver.h"
#include "sparsity/layers.h"

namespace epreg {

// The parts of a Prior that stand in.
struct StandIn {
  Vector mean;
  Vector extra;
  Vector scales;
};

struct LayeredStep {
  Outcome outcome;  // of the rows, with the whole evidence
  LayerSums sums;
  Vector precision;  // the background's
};

// Sweeps the rows under `stand_in`, then the layers, and renews `stand_in`. The columns of the
// layers are those of the groups above zero, whose prior mean is zero. `known` is Known::precision.
LayeredStep step_layers(SequentialSolver& solver, const Likelihood& likelihood,
                        const Vector& scales, const SlabPrior& slab, const Vector& known,
                        double damping, Layers& layers, StandIn& stand_in);

}  // namespace epreg

#endif
