// A sample of the hyperparameters' posterior, from few evaluations of the evidence.
//
// Each round fits a surrogate to the evaluations so far, samples it, and evaluates the evidence
// where there is mass and no evaluation is near. It stops once the surrogate predicts what those
// find.
#ifndef EPREG_INTEGRATE_EXPLORE_H
#define EPREG_INTEGRATE_EXPLORE_H

#include "integrate/survey.h"
#include "sampling/sample.h"

namespace epreg {

// An exploration that ends with a larger error than this has failed.
constexpr double kWorstExplorationError = 0.5;

struct Exploration {
  Sample sample;  // empty if no mass was found
  double error;   // of the last predictions, in the log density for each hyperparameter
};

Exploration explore(Survey& survey);

}  // namespace epreg

#endif
