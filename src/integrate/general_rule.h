// The rule for two or more hyperparameters. It samples a surrogate of their posterior, which gives
// their laws and the integral, and places a few nodes that stand for the sample.
#ifndef EPREG_INTEGRATE_GENERAL_RULE_H
#define EPREG_INTEGRATE_GENERAL_RULE_H

#include "integrate/integral.h"

namespace epreg {

// Nothing if the surrogate has no mass, or the evidence fails at every node.
std::optional<Integral> general_rule(Survey& survey);

}  // namespace epreg

#endif
