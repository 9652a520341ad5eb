// The rule for one hyperparameter. Loose evaluations tabulate its posterior, and the nodes are
// those of the Gauss rule for that table. Few are needed, however skewed it is.
#ifndef EPREG_INTEGRATE_LINE_RULE_H
#define EPREG_INTEGRATE_LINE_RULE_H

#include "integrate/integral.h"

namespace epreg {

// Nothing if the evidence fails everywhere.
std::optional<Integral> line_rule(Survey& survey);

}  // namespace epreg

#endif
