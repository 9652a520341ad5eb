// A few weighted nodes that stand for a sample, as far as the coefficients' posterior can tell.
//
// That posterior is smooth in the coordinates of surrogate/soft.h. So the nodes have the sample's
// mean and covariance there, and as nearly as they can its mean of every smooth function: they
// minimise their discrepancy from it under the kernel of surrogate/kernel.h.
#ifndef EPREG_INTEGRATE_NODES_H
#define EPREG_INTEGRATE_NODES_H

#include "integrate/survey.h"
#include "sampling/sample.h"

namespace epreg {

struct Nodes {
  Matrix thetas;  // a row for each
  Vector weight;
};

// The more that the coefficients' sds vary, the more nodes there are. A covariance takes one more
// node than there are hyperparameters.
Nodes place_nodes(const Survey& survey, const Sample& sample);

}  // namespace epreg

#endif
