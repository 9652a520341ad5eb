// Gauss-Hermite rules for a density that is nearly a standard normal.
#ifndef EPREG_LIKELIHOOD_HERMITE_H
#define EPREG_LIKELIHOOD_HERMITE_H

#include <algorithm>
#include <cmath>
#include <vector>

namespace epreg {

// The rule has a node at both x and -x. The integral of f is the sum of weight * f(node).
struct HermiteNode {
  double x;
  double weight;
};

// `bend` is the density's width over the distance in which its log curvature changes by about one.
constexpr double kWidestHermiteBend = 0.38;
constexpr double kWidestRoughBend = 1;  // that rough_bend() reduces

// What a rough rule needs. Only the likelihood's `share` of the density's precision bends, and most
// rows have little. The floor under that share allows for a curvature that grows across the nodes.
inline double rough_bend(double bend, double share) {
  if (!(bend <= kWidestRoughBend)) return bend;
  return bend * std::sqrt(std::clamp(share, bend * bend / 64, 1.0));
}

// The smallest rule that is good to about 1e-10 at this bend, which is at most the widest, or to
// about 1e-6 if that is `rough`.
const std::vector<HermiteNode>& hermite_rule(double bend, bool rough);

}  // namespace epreg

#endif
