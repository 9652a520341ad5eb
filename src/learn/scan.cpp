#include "learn/scan.h"

#include <utility>

#include "learn/precision.h"

namespace epreg {
namespace {

constexpr double kScanStep = 1.6094379124341003;  // log(5)
constexpr double kScanTol = 0.03;
constexpr double kLeastFreedom = 0.05;  // below this a scale does not matter

// The places in `theta` of some scales that move together.
using Set = std::vector<Index>;

// A place, and how high the evidence may rise from it.
struct Slope {
  Vector theta;
  double promise = -kInfinity;
};

// A group of one column has one peak, but several groups may have to move together.
std::vector<Set> sets_to_walk(const Hyperparameters& all, const SearchPoint& top) {
  std::vector<Set> sets;
  Set together;
  for (Index j = 0; j < top.theta.size(); ++j) {
    if (!(top.evidence.freedom(j) > 0)) continue;
    together.push_back(j);
    if (all[j].coefficients > 1) sets.push_back({j});
  }
  if (together.size() > 1 || (together.size() == 1 && sets.empty())) sets.push_back(together);
  return sets;
}

// The point at these scales, with the other hyperparameters brought near their best by their
// fixed-point steps.
SearchPoint at_scales(Search& search, Vector theta) {
  constexpr int kMostRounds = 8;
  const Hyperparameters& all = search.hyperparameters();
  for (int round = 1;; ++round) {
    SearchPoint point = search.evaluate(within_bounds(all, theta), kScanTol);
    Vector step = fixed_point_steps(all, point.gradient, point.information);
    for (Index j = 0; j < step.size(); ++j) {
      if (all[j].coefficients > 0) step(j) = 0;
    }
    if (!(step.dot(point.gradient) > 0.1) || round == kMostRounds) return point;
    theta = point.theta + step;
  }
}

// The evidence is a fit, which grows with a scale, less a penalty, which grows by the freedom for
// each unit of its logarithm. Downwards, only that penalty can be won back. Upwards, the fit stops
// growing once every column or every row is free.
bool walk_is_over(const Hyperparameters& all, const SearchPoint& point, const SearchPoint& top,
                  const Extent& extent, const Set& set, double direction) {
  double freedom = 0;
  double columns = 0;
  bool at_end = true;
  for (const Index j : set) {
    freedom += point.evidence.freedom(j);
    columns += static_cast<double>(all[j].coefficients);
    const double furthest = std::min(all[j].upper, all[j].start + std::log(1e5));
    at_end &= direction < 0 ? point.theta(j) <= all[j].lower : point.theta(j) >= furthest;
  }
  const double fall = top.height - point.height;
  if (direction < 0) return at_end || freedom < kLeastFreedom || fall > 10 * freedom;
  const double most_gain = extent.discrete ? -top.evidence.value : 5 * extent.mass;
  const bool deep = fall > extent.deepest && freedom > std::min(columns, extent.rows) / 4;
  return at_end || deep || freedom > columns - 0.5 ||
         point.evidence.total_freedom > extent.rows - 0.5 || fall > most_gain;
}

// Upwards, a scale that has run to zero comes back to where it begins to matter.
Vector next_place(const SearchPoint& point, const Set& set, double direction) {
  Vector theta = point.theta;
  for (const Index j : set) {
    const double back = std::log(kLeastFreedom / std::max(point.evidence.freedom(j), 1e-300)) / 2;
    theta(j) += direction > 0 ? std::max(back, kScanStep) : -kScanStep;
  }
  return theta;
}

Slope best_slope(Search& search, const SearchPoint& top, const Extent& extent, const Set& set,
                 double direction) {
  const Hyperparameters& all = search.hyperparameters();
  Slope best;
  SearchPoint point = top;
  while (!walk_is_over(all, point, top, extent, set, direction)) {
    std::optional<SearchPoint> next =
        within_precision([&] { return at_scales(search, next_place(point, set, direction)); });
    if (!next || !next->evidence.converged || next->gradient.hasNaN()) break;
    const double before = point.height;
    point = std::move(*next);
    Vector other_steps = fixed_point_steps(all, point.gradient, point.information);
    double onward = 0;
    for (const Index j : set) {
      onward += direction * point.gradient(j);
      other_steps(j) = 0;
    }
    const double promise =
        point.height + std::abs(onward) * kScanStep + other_steps.dot(point.gradient);
    // A peak lies ahead if the evidence is rising, or just behind if it has risen.
    const bool rises = onward > 0 || point.height > before + 1e-3;
    if (rises && promise > best.promise) best = {point.theta, promise};
  }
  return best;
}

}  // namespace

std::vector<Vector> other_slopes(Search& search, const SearchPoint& top, const Extent& extent,
                                 double margin) {
  constexpr std::size_t kMostSlopes = 3;
  if (!top.evidence.converged) return {};
  const std::vector<Set> sets = sets_to_walk(search.hyperparameters(), top);
  std::vector<Slope> found;
  for (const double direction : {-1.0, 1.0}) {
    for (const Set& set : sets) {
      Slope slope = best_slope(search, top, extent, set, direction);
      if (slope.promise > top.height - margin) found.push_back(std::move(slope));
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const Slope& a, const Slope& b) { return a.promise > b.promise; });
  std::vector<Vector> places(std::min(found.size(), kMostSlopes));
  for (std::size_t k = 0; k < places.size(); ++k) places[k] = found[k].theta;
  return places;
}

}  // namespace epreg
