// Corrects the marginals of the coefficients. A mildly skewed one takes a shape, and a strongly
// skewed one a table, each within one component.
#ifndef EPREG_POSTERIOR_COEFFICIENTS_H
#define EPREG_POSTERIOR_COEFFICIENTS_H

#include "posterior/saved.h"

namespace epreg {

// A law in the primal geometry that agrees with a component's tables. Only the centred coefficients
// and the rows at a boundary move it, so that no prediction depends on the origin of a predictor.
struct MovedLaw {
  Vector mean;
  Vector var;
  double origin_var;
  Matrix root;
  Positions boundary;
};

struct CoefficientCorrection {
  Tables tables;
  std::optional<MovedLaw> moved;
};

// Takes the position of a component, which now has its `source` and `shapes`.
using CorrectionSink =
    std::function<void(Index, const SavedComponent&, const CoefficientCorrection&)>;

// Hands over each component that it changes, and returns the coefficients that needed a table and
// have none.
Positions correct_coefficients(const SavedPosterior& posterior, const CorrectionSettings& settings,
                               const CorrectionSink& keep);

}  // namespace epreg

#endif
