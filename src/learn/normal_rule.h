// The rule for hyperparameters that the data all but fix: one node, and a normal law around it.
#ifndef EPREG_LEARN_NORMAL_RULE_H
#define EPREG_LEARN_NORMAL_RULE_H

#include "learn/survey.h"

namespace epreg {

Integral normal_rule(Survey& survey);

}  // namespace epreg

#endif
