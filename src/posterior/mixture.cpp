#include "posterior/mixture.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "likelihood/special.h"

namespace epreg {
namespace {

constexpr double kRootHalf = 0.70710678118654752440;
constexpr double kNormalPeak = 0.39894228040143267794;

// The five-point Gauss-Hermite rule.
constexpr std::array<double, 5> kNodes{-2.8569700138728057, -1.3556261799742659, 0,
                                       1.3556261799742659, 2.8569700138728057};
constexpr std::array<double, 5> kWeights{0.011257411327720689, 0.22207592200561264, 8.0 / 15,
                                         0.22207592200561264, 0.011257411327720689};

}  // namespace

// Half the variance is normal. The other half is that of x + b (x^2 - 1), for x on the nodes, whose
// variance is 1 + 2 b^2 and whose third moment is 6 b + 8 b^3.
void Mixture::add(double weight, double mean, double var, double skewness) {
  if (skewness == 0) {
    parts_.push_back({weight, mean, std::sqrt(var), false});
    return;
  }
  const double wanted = std::clamp(skewness, -0.85, 0.85) * 4 * kRootHalf;
  double bend = wanted / 6;
  for (int step = 0; step < 8; ++step) {
    const double spread = 1 + 2 * bend * bend;
    bend = wanted * spread * std::sqrt(spread) / (2 + 4 * spread);
  }
  const double sd = std::sqrt(var / 2);
  const double reach = sd / std::sqrt(1 + 2 * bend * bend);
  for (std::size_t i = 0; i < kNodes.size(); ++i) {
    const double x = kNodes[i];
    parts_.push_back({weight * kWeights[i], mean + reach * (x + bend * (x * x - 1)), sd, false});
  }
}

// For a point that has a mass of its own.
bool Mixture::is_quantile(double point, double score) const {
  double below = 0;
  double at = 0;
  for (const Part& part : parts_) {
    if (part.sd == 0 && part.mean == point) {
      at += part.weight;
    } else {
      below += part.weight * normal_cdf((point - part.mean) / part.sd);
    }
  }
  const double wanted = normal_cdf(score);
  return below <= wanted && wanted <= below + at;
}

// Each starts from the parabola through the last three, if their scores lead up to its own.
Vector Mixture::quantiles(const ConstVectorMap& scores) const {
  Vector out(scores.size());
  const auto slope = [&](Index j) { return (out(j) - out(j - 1)) / (scores(j) - scores(j - 1)); };
  for (Index j = 0, rising = 0; j < out.size(); ++j) {
    const double step = j > 0 ? scores(j) - scores(j - 1) : 0;
    rising = step > 0 && step < 0.5 ? rising + 1 : 0;
    std::optional<double> guess;
    if (rising >= 3) {
      const double bend = (slope(j - 1) - slope(j - 2)) / (scores(j - 1) - scores(j - 3));
      guess = out(j - 1) + step * (slope(j - 1) + bend * (scores(j) - scores(j - 2)));
    }
    out(j) = quantile(scores(j), guess);
  }
  return out;
}

// Newton's method on the log of the nearer tail, within the range of the parts' own quantiles.
double Mixture::quantile(double score, std::optional<double> guess) const {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  double x = 0;
  for (const Part& part : parts_) {
    if (part.sd == 0 && part.mean == 0 && is_quantile(0, score)) return 0;
    const double own = part.mean + score * part.sd;
    low = std::min(low, own);
    high = std::max(high, own);
    x += part.weight * own;
  }
  if (!(low < high) || !std::isfinite(x)) return std::isnan(x) ? x : low;
  if (guess && *guess > low && *guess < high) x = *guess;
  const double side = score < 0 ? -1 : 1;
  const double wanted = normal_cdf(-side * score);
  for (int step = 0; step < 200; ++step) {
    double tail = 0;
    double density = 0;
    for (const Part& part : parts_) {
      const double z = side * (x - part.mean) / part.sd;
      if (!(std::abs(z) < 12)) {
        tail += z < 0 ? part.weight : 0;
        continue;
      }
      tail += part.weight * normal_cdf(-z);
      density += part.weight * kNormalPeak * std::exp(-0.5 * z * z) / part.sd;
    }
    const double excess = std::log(tail / wanted);
    const double next = x + side * excess * tail / density;
    if (std::abs(excess) < 1e-5 && next >= low && next <= high) return next;
    (side * excess > 0 ? low : high) = x;
    const double middle = 0.5 * (low + high);
    if (middle == low || middle == high) break;
    x = next > low && next < high && step < 20 ? next : middle;
  }
  return x;
}

}  // namespace epreg
