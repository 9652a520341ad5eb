// The first step of a correction: every linear function's skewness, and its stretch where the
// coefficients are few.
#ifndef EPREG_POSTERIOR_SHAPES_H
#define EPREG_POSTERIOR_SHAPES_H

#include "posterior/saved.h"

namespace epreg {

// For these rows of `sites`, which has their means and variances.
Vector third_derivatives(Team& team, const Likelihood& likelihood, const SiteTable& sites,
                         const Positions& rows);

// Empty if the component needs none, or has no sites to find it from.
ShapeSource find_shape_source(const SavedComponent& component, double narrow_var);

// Of functions that have the variances `var` under EP's own law. The source must not be empty.
Shapes shapes_of(const SavedComponent& component, const Functions& functions, const Vector& var);

// One shape, whose skewness and stretch are bounds on those of every linear predictor. The source
// must not be empty, and EP's law must have a root.
Shapes largest_shape(const SavedComponent& component);

// Of all coefficients, as they are reported.
Shapes coefficient_shapes(const SavedComponent& component);

// The same for a component whose law does not shape its rows, and so has no source. Empty if every
// row is narrow.
Shapes sourceless_shapes(const SavedComponent& component, double narrow_var);

}  // namespace epreg

#endif
