// The rule for hyperparameters that the data all but fix: one node, and a normal law around it.
#ifndef EPREG_INTEGRATE_NORMAL_RULE_H
#define EPREG_INTEGRATE_NORMAL_RULE_H

#include "integrate/integral.h"

namespace epreg {

Integral normal_rule(Survey& survey);

}  // namespace epreg

#endif
