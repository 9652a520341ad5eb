#include "posterior/profile.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace epreg {
namespace {

constexpr double kNothing = -std::numeric_limits<double>::infinity();
constexpr std::size_t kMostPoints = 80;
constexpr double kFallOfAStep = 3;
constexpr double kFallThatMatters = 9;
constexpr double kFallThatIsKept = 14;
constexpr double kMostLift = 16;  // a moment that needs more is as good as infinite
constexpr int kBins = 16;

bool known(const ProfilePoint& point) { return std::isfinite(point.value); }

struct Interval {
  ProfilePoint left;
  ProfilePoint right;

  bool valid() const { return known(left) && known(right); }
  double length() const { return right.x - left.x; }
  double middle() const { return 0.5 * (left.x + right.x); }
  // The squared length, in the sds of a normal density with the mean curvature.
  double bend() const { return length() * (left.slope - right.slope); }
  // Zero for a parabola, and as far as the slopes' errors explain it.
  double defect() const {
    const double found = right.value - left.value - 0.5 * length() * (left.slope + right.slope);
    const double explained = length() * std::max(left.slope_error, right.slope_error);
    return found - std::clamp(found, -explained, explained);
  }
  // Of the cubic, were the fourth derivative to the third as that is to the second.
  double error() const {
    return 0.375 * defect() * defect() / (std::abs(bend()) + std::abs(defect()) + 1e-9);
  }
  // The most that a concave function could reach.
  double ceiling() const {
    const double ends = std::max(left.value, right.value);
    if (!valid() || left.slope <= 0 || right.slope >= 0) return ends;
    const double run =
        (right.value - left.value - right.slope * length()) / (left.slope - right.slope);
    return std::max(ends, left.value + left.slope * std::clamp(run, 0.0, length()));
  }
  double at(double place) const {
    const double cubic = hermite_cubic(place, left.value, length() * left.slope, right.value,
                                       length() * right.slope);
    return std::min(cubic, ceiling() + 0.1);
  }
  // Minus the cubic's second derivative, at the end that lies in this direction.
  double curvature(double direction) const {
    return (bend() + 6 * direction * defect()) / (length() * length());
  }
};

// The log density beyond the last point, as a concave parabola in the distance.
struct Tail {
  ProfilePoint from;
  double direction;
  double curvature;

  double rise() const { return direction * from.slope; }
  double at(double distance) const {
    return from.value + distance * (rise() - 0.5 * curvature * distance);
  }
  // The distance at which it has fallen by `fall`, under a lift.
  double reach(double fall, double lift = 0) const {
    const double slope = rise() + lift;
    const double root = std::sqrt(slope * slope + 2 * curvature * fall);
    return slope < 0 ? 2 * fall / (root - slope) : (root + slope) / std::max(curvature, 1e-300);
  }
};

class Walk {
 public:
  Walk(const std::function<ProfilePoint(double)>& evaluate, const ProfilePlan& plan)
      : evaluate_(evaluate), plan_(plan) {}

  Profile run() {
    for (const double seed : plan_.seeds) {
      const double x = std::clamp(seed, plan_.low.bound, plan_.high.bound);
      const auto near = [&](const ProfilePoint& p) { return std::abs(p.x - x) < plan_.width; };
      if (std::none_of(points_.begin(), points_.end(), near)) add(x);
    }
    if (!known(top_)) return {};
    while (points_.size() < kMostPoints) {
      std::optional<double> next = extension(-1);
      if (!next) next = extension(1);
      if (!next) next = split();
      if (!next) return tabulate(!cut_short());
      add(*next);
    }
    return tabulate(false);
  }

 private:
  void add(double x) {
    ProfilePoint point = evaluate_(x);
    if (!std::isfinite(point.value + point.slope)) point.value = kNothing;
    if (point.value > top_.value) top_ = point;
    const auto after = [x](const ProfilePoint& other) { return other.x > x; };
    points_.insert(std::find_if(points_.begin(), points_.end(), after), point);
  }

  const ProfileEnd& end(double direction) const { return direction < 0 ? plan_.low : plan_.high; }
  Interval interval(std::size_t i) const { return {points_[i], points_[i + 1]}; }
  std::size_t intervals() const { return points_.size() - 1; }
  Interval last_interval(double direction) const {
    return interval(direction < 0 ? 0 : intervals() - 1);
  }

  // How far a value at x lies below the top, under the lift there.
  double fall(double x, double value) const {
    return top_.value - value - std::min(end(x - top_.x).lift * std::abs(x - top_.x), kMostLift);
  }

  Tail tail(double direction) const {
    const ProfilePoint& from = direction < 0 ? points_.front() : points_.back();
    if (intervals() == 0 || !last_interval(direction).valid()) {
      return {from, direction, 1 / (plan_.width * plan_.width)};
    }
    return {from, direction, std::max(last_interval(direction).curvature(direction), 0.0)};
  }

  // Between the points, with the top as one.
  double rough_mass() const {
    double mass = 0;
    for (std::size_t i = 0; i < intervals(); ++i) {
      const Interval part = interval(i);
      if (part.valid()) mass += part.length() * std::exp(part.at(0.5) - top_.value);
    }
    return mass;
  }

  std::optional<double> extension(double direction) const {
    const Tail beyond = tail(direction);
    const auto [bound, lift, least_descent] = end(direction);
    if (!known(beyond.from) || beyond.from.x == bound) return {};
    double longest = plan_.longest_step;
    if (intervals() > 0) {
      const Interval last = last_interval(direction);
      const double descent = -(beyond.rise() + lift);
      const bool smooth = last.valid() && last.error() < 0.004 && last.bend() > 1;
      const double sd = last.length() / std::sqrt(last.bend());
      if (smooth && sd < plan_.normal_sd && descent * sd > 1) return {};
      const double left = std::exp(-fall(beyond.from.x, beyond.from.value));
      const double allowed = (smooth ? 0.01 : 4e-4) * descent;
      const double level = least_descent > 0 ? 0.002 * least_descent : allowed;
      if (left < std::min(allowed, level) * rough_mass()) return {};
      if (fall(beyond.from.x, beyond.from.value) > kFallThatIsKept && beyond.rise() < 0) return {};
      longest = std::min(longest, 4 * last.length());
    }
    const double least = 1e-12 * (1 + std::abs(beyond.from.x));
    const double step = std::max(std::min(beyond.reach(kFallOfAStep), longest), least);
    return std::clamp(beyond.from.x + direction * step, plan_.low.bound, plan_.high.bound);
  }

  // A defect can vanish by chance, but the cubic then bends otherwise than its neighbours do where
  // they meet. The error that this suggests, if the interval is the longer one.
  double kink(std::size_t i) const {
    const Interval part = interval(i);
    double jump = 0;
    for (const int side : {-1, 1}) {
      if (i == (side < 0 ? 0 : intervals() - 1)) continue;
      const Interval other = interval(side < 0 ? i - 1 : i + 1);
      const double ratio = other.length() / part.length();
      if (!other.valid() || ratio > 1.5 || ratio < 0.1) continue;
      jump = std::max(jump, std::abs(part.curvature(side) - other.curvature(-side)));
    }
    return jump * part.length() * part.length() / 64;
  }

  bool in_doubt(std::size_t i) const {
    const Interval part = interval(i);
    const double below = fall(part.middle(), part.ceiling());
    if (!(below < kFallThatMatters)) return false;
    if (!part.valid()) return part.length() > 0.1 * plan_.width;
    if (part.length() < 1e-4 * plan_.width) return false;
    // The evaluations have errors of their own, which halving cannot remove.
    if (std::abs(part.defect()) < 0.02 && std::abs(part.bend()) < 0.1) return false;
    if (std::abs(part.bend()) > 16 || std::abs(part.right.value - part.left.value) > 12) {
      return true;
    }
    const double typical = std::min(fall(part.middle(), part.at(0.5)), below + 2);
    return std::max(part.error(), kink(i) / 10) * std::exp(-std::max(typical, 0.0)) > 0.001;
  }

  std::optional<double> split() const {
    for (std::size_t i = 0; i < intervals(); ++i) {
      if (in_doubt(i)) return interval(i).middle();
    }
    return {};
  }

  // Whether a point that matters borders on one that failed.
  bool cut_short() const {
    for (std::size_t i = 0; i < intervals(); ++i) {
      if (!interval(i).valid() && interval(i).ceiling() > top_.value - 5) return true;
    }
    return false;
  }

  // Appends the middle, width and log density of each bin.
  template <class LogDensity>
  static void add_bins(std::vector<double>& out, double from, double to, const LogDensity& at) {
    for (int i = 0; i < kBins && to > from; ++i) {
      const double x = from + (to - from) * (i + 0.5) / kBins;
      out.insert(out.end(), {x, (to - from) / kBins, at(x)});
    }
  }

  void add_tail(std::vector<double>& out, double direction) const {
    const Tail beyond = tail(direction);
    const double bound = end(direction).bound;
    const double lift = end(direction).lift;
    const double x = beyond.from.x;
    const double left = kFallThatIsKept - fall(x, beyond.from.value);
    if (!(left > 0) || beyond.rise() + lift >= 0) return;
    const double far = x + direction * std::min(beyond.reach(left, lift), std::abs(bound - x));
    add_bins(out, std::min(x, far), std::max(x, far),
             [&](double at) { return beyond.at(std::abs(at - x)); });
  }

  Profile tabulate(bool complete) const {
    std::vector<double> found;
    add_tail(found, -1);
    for (std::size_t i = 0; i < intervals(); ++i) {
      const Interval part = interval(i);
      if (!part.valid() || fall(part.middle(), part.ceiling()) > kFallThatMatters) continue;
      add_bins(found, part.left.x, part.right.x,
               [&](double x) { return part.at((x - part.left.x) / part.length()); });
    }
    add_tail(found, 1);
    if (found.empty()) return {};
    const auto count = static_cast<Index>(found.size() / 3);
    Profile out{Eigen::Map<Matrix>(found.data(), 3, count).transpose()};
    auto mass = out.bins.col(2).array();
    const double highest = mass.maxCoeff();
    mass = (mass - highest).exp() * out.bins.col(1).array();
    out.log_mass = highest + std::log(mass.sum());
    mass /= mass.sum();
    out.complete = complete;
    return out;
  }

  const std::function<ProfilePoint(double)>& evaluate_;
  const ProfilePlan& plan_;
  std::vector<ProfilePoint> points_;  // in order
  ProfilePoint top_{0, kNothing, 0};
};

}  // namespace

Profile tabulate_density(const std::function<ProfilePoint(double)>& evaluate,
                         const ProfilePlan& plan) {
  return Walk(evaluate, plan).run();
}

}  // namespace epreg
