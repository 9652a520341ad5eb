// Large effects as a sum of layers, each of which is off or on one column. Correlated columns then
// compete inside a layer, as in Wang, Sarkar, Carbonetto and Stephens (2020). The layers are
// independent under the approximation, and climb a lower bound on the evidence.
#ifndef EPREG_SPARSITY_LAYERS_H
#define EPREG_SPARSITY_LAYERS_H

#include "ep/background.h"

namespace epreg {

struct SlabPrior {
  Vector var;      // of an effect, for each column
  Vector log_set;  // the log probability of one set of 0, 1, ... columns, up to one a layer
};

// Each has a column for each layer.
struct Layers {
  Matrix chance;  // that the layer is on this column
  Matrix effect;  // that chance times the effect's mean if it is
  Matrix image;   // of `effect`
};

struct LayerSums {
  Vector square;  // each column's second moment, summed over the layers
  Vector score;   // the background's, with all effects at their means
  Vector count;   // the law of the number of layers that are on
  double bound;   // less the log likelihood of the effects at their means
};

// Updates each layer in turn. No update lowers the bound.
LayerSums sweep_layers(Team& team, const Background& background, const SlabPrior& slab,
                       Layers& layers);

}  // namespace epreg

#endif
