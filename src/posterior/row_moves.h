// Skews draws of many coefficients along the training rows.
//
// Where the coefficients are many, each is nearly normal although a row's linear predictor is not.
// So each skewed row, at its standard score z, moves by g(z) - z, where g takes a normal law to the
// row's tilted one. The coefficients follow by their regression on it. To the lowest order that
// gives every linear function the skewness of shapes.h.
#ifndef EPREG_POSTERIOR_ROW_MOVES_H
#define EPREG_POSTERIOR_ROW_MOVES_H

#include "posterior/saved.h"

namespace epreg {

// The training rows that move, whose predictors and likelihood are read. There are none if they
// would be too many.
Positions rows_to_move(const SavedComponent& component);

// What to add to `draws` from the component's normal law, which have a row of reported coefficients
// each. It is empty if no row moves.
Matrix row_moves(const SavedComponent& component, const ConstMatrixRef& draws);

}  // namespace epreg

#endif
