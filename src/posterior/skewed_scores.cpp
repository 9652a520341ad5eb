#include "posterior/skewed_scores.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "likelihood/special.h"

namespace epreg {

// For the coefficient of variation c, the skewness is c^3 + 3 c.
Vector log_normal_scores(const Vector& scores, double skewness) {
  const double variation = 2 * std::sinh(std::asinh(skewness / 2) / 3);
  const double sd = std::copysign(std::sqrt(std::log1p(variation * variation)), variation);
  return ((sd * scores.array() - sd * sd / 2).exp() - 1) / variation;
}

// Linear between the scores of the bins' edges.
Vector table_scores(const Vector& scores, const Matrix& bins) {
  constexpr double kLeastTail = 1e-4;
  std::vector<double> from;
  std::vector<double> to;
  double below = 0;
  for (Index k = 0; k < bins.rows(); ++k) {
    below += bins(k, 2);
    if (below < kLeastTail || below > 1 - kLeastTail || bins(k, 2) < 1e-12) continue;
    from.push_back(normal_quantile(below));
    to.push_back(bins(k, 0) + bins(k, 1) / 2);
  }
  if (from.size() < 2) return scores;
  return scores.unaryExpr([&](double score) {
    const auto k = std::upper_bound(from.begin() + 1, from.end() - 1, score) - from.begin();
    return to[k] + (score - from[k]) * (to[k] - to[k - 1]) / (from[k] - from[k - 1]);
  });
}

}  // namespace epreg
