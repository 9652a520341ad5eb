#include "likelihood/zero_count.h"

#include <array>
#include <cmath>

#include "likelihood/special.h"
#include "linalg/lanes.h"

namespace epreg {
namespace {

// The likelihood is bounded within pi / 2 of the real line, so the error is about
// exp(-pi^2 / step).
constexpr double kStep = 0.3;
constexpr int kReach = 450;

struct Node {
  double size;  // that it was made for
  double likelihood;
  double slope;  // of its log
  double score;
};

Node make_node(double t, double size) {
  const double odds = std::exp(t);
  if (std::isinf(size)) return {size, std::exp(-odds), -odds, 0};
  const double chance = odds / (1 + odds);
  const double log_sum = std::log1p(odds);
  return {size, std::exp(-size * log_sum), -size * chance, size * (chance - log_sum)};
}

// Each node is made when it is first met with this size.
class Grid {
 public:
  explicit Grid(double size) : size_(size) {
    thread_local std::array<Node, 2 * kReach + 1> nodes;
    middle_ = nodes.data() + kReach;
  }

  const Node& at(int place) const {
    Node& node = middle_[place];
    if (node.size != size_) node = make_node(kStep * place, size_);
    return node;
  }

 private:
  double size_;
  Node* middle_;
};

}  // namespace

std::optional<Tilted> tilt_zero_count(Normal cavity, double origin, double size, bool rough) {
  const double mean = cavity.mean - origin;
  if (!(cavity.var > 0.35 && cavity.var < 100 && std::abs(mean) < 40)) return {};
  const Grid grid(size);
  const auto centre = static_cast<int>(std::floor(mean / kStep));
  const Node& first = grid.at(centre);
  // Further down the step, the tilted law is narrow and far from the cavity.
  if (first.likelihood < 0.1) return {};
  const int stride = rough && cavity.var > 1 ? 2 : 1;
  const double step = kStep * stride;
  const double least = rough ? 1e-8 : 1e-12;
  const double away = kStep * centre - mean;
  const double narrowing = std::exp(-0.5 * step * step / cavity.var);
  const double lean = std::exp(step * away / cavity.var);

  // Sums of 1, i, i^2, s, i s and the score over the nodes i, with s the slope. The nodes on the
  // left are in one lane, and those on the right in the other.
  Two mass{first.likelihood, 0};
  Two shift{};
  Two second{};
  Two slope = mass * first.slope;
  Two cross{};
  Two score = mass * first.score;
  Two density{1, 1};
  Two density_step{narrowing * lean, narrowing / lean};
  Two weight{1, 1};
  Two place{};
  for (int i = stride; weight[0] + weight[1] > least; i += stride) {
    const Node& left = grid.at(centre - i);
    const Node& right = grid.at(centre + i);
    place += Two{-1, 1};
    density *= density_step;
    density_step *= narrowing * narrowing;
    weight = density * Two{left.likelihood, right.likelihood};
    const Two sloped = weight * Two{left.slope, right.slope};
    mass += weight;
    shift += weight * place;
    second += weight * place * place;
    slope += sloped;
    cross += sloped * place;
    score += weight * Two{left.score, right.score};
  }
  const double middle = total(shift) / total(mass);
  Tilted out;
  out.log_z = std::log(total(mass) * step / std::sqrt(cavity.var)) -
              0.5 * away * away / cavity.var - kHalfLogTwoPi;
  out.mean = cavity.mean + away + step * middle;
  out.slope = total(slope) / total(mass);
  // By parts, as in quadrature.h.
  out.precision = std::max(
      (middle * total(slope) - total(cross)) / (step * (total(second) - middle * total(shift))),
      0.0);
  out.score = total(score) / total(mass);
  return out;
}

}  // namespace epreg
