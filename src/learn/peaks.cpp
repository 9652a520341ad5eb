#include "learn/peaks.h"

#include <utility>

#include "learn/correction.h"
#include "learn/precision.h"

namespace epreg {
namespace {

// A climb that fails in any way leaves the earlier peaks standing.
std::optional<SearchPoint> further_peak(Search& search, const Vector& start, double tol) {
  const std::optional<Peak> peak = within_precision([&] { return climb(search, start, tol); });
  if (!peak || !peak->found) return {};
  if (!peak->point.evidence.converged || !std::isfinite(peak->point.height)) return {};
  return peak->point;
}

}  // namespace

Maximum maximise(Search& search, const Extent& extent) {
  const Hyperparameters& all = search.hyperparameters();
  Peak best = climb(search, starts(all), search.node_tol());
  Node node = search.visit(best.point.theta);
  for (const Vector& start : other_slopes(search, best.point, extent, 0)) {
    const std::optional<SearchPoint> peak = further_peak(search, start, search.node_tol());
    if (!peak || !(peak->height > best.point.height + 1e-3)) continue;
    best = {*peak, true};
    node = search.visit(peak->theta);
  }
  Vector reported = search.evidence().reported(best.point.theta);
  for (Index j = 0; j < reported.size(); ++j) {
    if (all[j].reported_alone && all[j].has_escaped(best.point.information(j))) {
      reported(j) = all[j].outward() * kInfinity;
    }
  }
  return {std::move(node), best.found, reported};
}

Peaks find_peaks(Search& search, const Extent& extent, double tol) {
  constexpr double kMargin = 6;  // peaks further below the highest are left out
  const CorrectedPeak first = climb_corrected(search, tol);
  std::vector<SearchPoint> points{first.peak.point};
  for (const Vector& start : other_slopes(search, first.peak.point, extent, kMargin)) {
    if (const std::optional<SearchPoint> peak = further_peak(search, start, tol)) {
      points.push_back(*peak);
    }
  }
  std::stable_sort(points.begin(), points.end(),
                   [](const SearchPoint& a, const SearchPoint& b) { return a.height > b.height; });
  while (points.size() > 1 && !(points.back().height > points.front().height - kMargin)) {
    points.pop_back();
  }
  return {std::move(points), first.coefficient_gradient};
}

}  // namespace epreg
