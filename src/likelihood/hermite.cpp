#include "likelihood/hermite.h"

#include <array>
#include <cmath>
#include <utility>

#include "likelihood/special.h"

namespace epreg {
namespace {

struct Rule {
  int order;
  double widest_bend;
  double widest_rough_bend;
};

constexpr std::array<Rule, 8> kRules{{{4, 2e-5, 0.003},
                                      {6, 0.006, 0.03},
                                      {8, 0.02, 0.09},
                                      {12, 0.06, 0.16},
                                      {16, 0.11, 0.22},
                                      {24, 0.2, 0.32},
                                      {32, 0.27, kWidestHermiteBend},
                                      {48, kWidestHermiteBend, kWidestHermiteBend}}};

// The orthonormal Hermite polynomials of this order and the one before.
std::pair<double, double> hermite(int order, double x) {
  double current = 1;
  double previous = 0;
  for (int k = 1; k <= order; ++k) {
    previous = std::exchange(current, (x * current - std::sqrt(k - 1) * previous) / std::sqrt(k));
  }
  return {current, previous};
}

std::vector<HermiteNode> make_rule(int order) {
  constexpr double kBracket = 0.125;  // less than the distance between two roots
  std::vector<HermiteNode> nodes;
  for (int bin = 0; static_cast<int>(nodes.size()) < order / 2; ++bin) {
    const double low = bin * kBracket;
    if (hermite(order, low).first * hermite(order, low + kBracket).first > 0) continue;
    double x = low + kBracket / 2;
    for (int step = 0; step < 8; ++step) {
      const auto [value, before] = hermite(order, x);
      x -= value / (std::sqrt(order) * before);
    }
    const double before = hermite(order, x).second;
    nodes.push_back({x, std::exp(x * x / 2 + kHalfLogTwoPi) / (order * before * before)});
  }
  return nodes;
}

}  // namespace

const std::vector<HermiteNode>& hermite_rule(double bend, bool rough) {
  static const auto rules = [] {
    std::array<std::vector<HermiteNode>, kRules.size()> made;
    for (std::size_t i = 0; i < kRules.size(); ++i) made[i] = make_rule(kRules[i].order);
    return made;
  }();
  std::size_t chosen = 0;
  const double Rule::*widest = rough ? &Rule::widest_rough_bend : &Rule::widest_bend;
  while (chosen + 1 < kRules.size() && bend > kRules[chosen].*widest) ++chosen;
  return rules[chosen];
}

}  // namespace epreg
