// Tilted moments under a narrow cavity, from the derivatives of the log likelihood at its mean.
#ifndef EPREG_LIKELIHOOD_SERIES_H
#define EPREG_LIKELIHOOD_SERIES_H

#include <array>

#include "likelihood/quadrature.h"

namespace epreg {

// Entry k is the k-th derivative.
using Derivatives = std::array<double, 7>;

constexpr double kLargestSize = 1.5e-3;

// Kept out of line, so that the short path below holds its cavity in registers.
template <class Curve>
[[gnu::noinline]] Tilted integrate_apart(const Curve& curve, double mean, double var, bool rough) {
  return integrate(curve, {mean, var}, rough);
}

// For a Curve of roughness one that also has `Derivatives derivatives(double eta)`.
//
// u = log Z solves du/dv = (u'' + u'^2) / 2 in the cavity variance v. Three terms of its series in
// v leave an error of the order of the cube of `size`.
template <class Curve>
[[gnu::always_inline]] inline Tilted expand_or_integrate(const Curve& curve, Normal cavity,
                                                         bool rough) {
  const double v = cavity.var;
  if (v > kLargestSize) return integrate_apart(curve, cavity.mean, v, rough);
  const auto [l0, l1, l2, l3, l4, l5, l6] = curve.derivatives(cavity.mean);
  const double size = v * (1 + std::abs(l1) - l2);
  if (size > kLargestSize || v * l1 * l1 > 0.01) {
    return integrate_apart(curve, cavity.mean, v, rough);
  }
  const double first = v / 2;
  const double second = v * v / 8;
  Tilted out;
  out.log_z = l0 + first * (l2 + l1 * l1) + second * (l4 + 2 * l2 * l2 + 4 * l1 * (l3 + l1 * l2));
  out.slope = l1 + first * (l3 + 2 * l1 * l2) +
              second * (l5 + 8 * l2 * l3 + 4 * l1 * (l4 + 2 * l2 * l2 + l1 * l3));
  const double bend = l2 + first * (l4 + 2 * l2 * l2 + 2 * l1 * l3) +
                      second * (l6 + 8 * l3 * l3 + 12 * l2 * l4 + 8 * l2 * l2 * l2 +
                                4 * l1 * (l5 + 6 * l2 * l3 + l1 * l4));
  out.mean = cavity.mean + v * out.slope;
  out.precision = -bend / (1 + v * bend);
  return out;
}

}  // namespace epreg

#endif
