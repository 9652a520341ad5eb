// The shapes of all linear functions of a few coefficients, from one tensor.
//
// With y the rows in the coordinates where the coefficients are standard normal, and g their third
// derivatives (see skewness.h), T is the sum of g y y y. A direction u has the skewness T(u, u, u).
// Pairs of distinct rows add |T(u)|^2 / 2 - u' own u to its variance, which EP leaves out.
#ifndef EPREG_POSTERIOR_CUBIC_H
#define EPREG_POSTERIOR_CUBIC_H

#include "posterior/functions.h"
#include "posterior/marginals.h"

namespace epreg {

constexpr Index kMostInCubic = 25;

struct CubicSums {
  Matrix tensor;  // T, with a column for each value of one index
  Matrix own;     // the sum of g^2 |y|^4 y y' / 2
};

// `root` whitens the `rows`, each of which stands for `weights` of them.
CubicSums cubic_sums(Team& team, const Functions& rows, const ConstMatrixRef& root,
                     const Vector& third, const Vector& weights);

struct Cubic {
  Matrix root;
  Matrix tensor;
  Matrix stretch;  // u' stretch u is that of a direction

  static Cubic from(Team& team, const CubicSums& sums, const ConstMatrixRef& root);
  Shapes of(Team& team, const Functions& functions) const;
  // Of any direction, if that is above `least`; otherwise a bound on it that is not.
  double largest_stretch(double least) const;
};

}  // namespace epreg

#endif
