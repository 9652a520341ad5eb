// The rule for one hyperparameter. Loose evaluations tabulate its posterior, and the nodes are
// those of the Gauss rule for that table. Few are needed, however skewed it is.
#ifndef EPREG_LEARN_LINE_RULE_H
#define EPREG_LEARN_LINE_RULE_H

#include "learn/survey.h"
#include "posterior/profile.h"

namespace epreg {

// Nothing if the evidence fails everywhere.
std::optional<Integral> line_rule(Survey& survey);

// How to tabulate a density of this hyperparameter, from `seeds` and a guess of its sd.
ProfilePlan profile_plan(const Hyperparameter& own, std::vector<double> seeds, double width);

struct NodeLimits {
  Index most;         // for the sake of the coefficients' sds
  Index most_needed;  // for the sake of their means
};

struct GaussRule {
  Vector places;
  Vector weights;
};

// For hyperparameter j, whose law is this `table`.
GaussRule nodes_of_table(const Survey& survey, Index j, const Matrix& table, NodeLimits limits);

}  // namespace epreg

#endif
