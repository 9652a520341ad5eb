#include "learn/climb.h"

#include <deque>
#include <utility>

namespace epreg {
namespace {

// One step, with the fall of the gradient over it.
struct Secant {
  Vector moved;
  Vector fall;
};

struct Plan {
  Vector step;
  double gain = 0;   // that is expected of the free hyperparameters' part
  Vector free;       // one for each that takes the quasi-Newton step, and otherwise zero
  Vector returning;  // the same for each that jumps back to where it matters
  bool jumps = false;
};

// What the earlier steps have shown.
class Memory {
 public:
  explicit Memory(Index count) : returns_(Vector::Zero(count)) {}

  Plan plan(const Hyperparameters& all, const SearchPoint& point) const;
  void remember(const SearchPoint& before, const SearchPoint& after, const Plan& plan);
  bool knows_curvature() const { return !secants_.empty(); }
  void forget_curvature() {
    secants_.clear();
    stretch_ = 1;
  }

 private:
  Vector quasi_newton(Vector gradient, const Vector& inverse_curvature, const Vector& free) const;

  std::deque<Secant> secants_;
  double stretch_ = 1;  // of the fixed-point steps, while they keep falling short
  Vector returns_;      // how often each has jumped back
};

// The free hyperparameters take the step H g, where H is the BFGS update of the inverse curvatures
// that their fixed-point steps imply. Its expected gain is g' H g / 2.
//
// Where one hardly matters the evidence is flat, so it is moved in one jump: out to where it is
// negligible, or back to where it matters. That relies on its information going with the square of
// its value, or of the inverse.
Plan Memory::plan(const Hyperparameters& all, const SearchPoint& point) const {
  constexpr double kFaint = 0.02;
  constexpr double kMatters = 0.05;
  const Vector zero = Vector::Zero(point.theta.size());
  Plan out{zero, 0, zero, zero};
  Vector inverse_curvature = zero;
  for (Index j = 0; j < zero.size(); ++j) {
    const Hyperparameter& own = all[j];
    const double gradient = point.gradient(j);
    const double information = point.information(j);
    const double step = own.fixed_point_step(gradient, information);
    const bool faint = own.may_escape() && information < kFaint;
    const bool leaving = faint && step * own.outward() >= own.escape;
    const bool returning =
        faint && information > 0 && step * own.outward() < -0.05 && returns_(j) < 2;
    const bool blocked = (point.theta(j) <= own.lower && gradient < 0) ||
                         (point.theta(j) >= own.upper && gradient > 0);
    if (blocked || (own.has_escaped(information) && !returning)) continue;
    if (leaving || returning) {
      const double target = returning ? kMatters : own.negligible;
      out.step(j) = own.outward() * std::log(information / target) / 2;
      out.returning(j) = returning ? 1 : 0;
      out.jumps = true;
    } else {
      out.free(j) = 1;
      if (gradient != 0) inverse_curvature(j) = step / gradient * stretch_;
    }
  }
  const Vector step =
      quasi_newton(point.gradient.cwiseProduct(out.free), inverse_curvature, out.free);
  out.gain = step.dot(point.gradient) / 2;
  out.step += step / std::max(1.0, largest_size(step) / kLongestStep);
  return out;
}

// The two-loop recursion of limited-memory BFGS, on the free coordinates.
Vector Memory::quasi_newton(Vector gradient, const Vector& inverse_curvature,
                            const Vector& free) const {
  std::vector<Secant> used;
  for (const Secant& whole : secants_) {
    Secant part{whole.moved.cwiseProduct(free), whole.fall.cwiseProduct(free)};
    if (part.moved.dot(part.fall) > 0) used.push_back(std::move(part));
  }
  std::vector<double> weights(used.size());
  for (std::size_t i = used.size(); i-- > 0;) {
    weights[i] = used[i].moved.dot(gradient) / used[i].moved.dot(used[i].fall);
    gradient -= weights[i] * used[i].fall;
  }
  Vector step = inverse_curvature.cwiseProduct(gradient);
  for (std::size_t i = 0; i < used.size(); ++i) {
    step += (weights[i] - used[i].fall.dot(step) / used[i].moved.dot(used[i].fall)) * used[i].moved;
  }
  return step;
}

// Curvature is kept only from short steps: over long ones the evidence is far from a parabola.
void Memory::remember(const SearchPoint& before, const SearchPoint& after, const Plan& plan) {
  constexpr std::size_t kMostSecants = 10;
  Secant secant{(after.theta - before.theta).cwiseProduct(plan.free),
                before.gradient - after.gradient};
  returns_ += plan.returning;
  if (largest_size(secant.moved) < 1 && secant.moved.dot(secant.fall) > 0) {
    secants_.push_back(std::move(secant));
    if (secants_.size() > kMostSecants) secants_.pop_front();
    stretch_ = 1;
    return;
  }
  const double slope_left = secant.moved.dot(after.gradient) / secant.moved.dot(before.gradient);
  secants_.clear();
  stretch_ = slope_left > 0.5 ? std::min(3 * stretch_, 1e6) : 1;
}

// Takes any point that is not lower beyond the value's noise, so the gradient leads.
std::optional<SearchPoint> line_search(Search& search, const SearchPoint& from, const Vector& step,
                                       double tol) {
  constexpr int kTrials = 5;
  const double noise =
      1e-10 + 1e-11 * std::abs(from.height) + 30 * from.tol * from.tol + from.evidence.slack;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Vector theta = from.theta + std::pow(0.3, trial) * step;
    SearchPoint point = search.evaluate(within_bounds(search.hyperparameters(), theta), tol);
    if (point.height >= from.height - noise && !point.gradient.hasNaN()) return point;
  }
  return {};
}

}  // namespace

Peak climb(Search& search, const Vector& start, double tol) {
  constexpr int kMostSteps = 100;
  constexpr double kSmallGain = 1e-3;  // a climb that stops short by less has found its peak
  const double enough = std::max(std::pow(30 * tol, 2) / 2, 1e-13);
  const double loosest = std::max(tol, 0.03);
  SearchPoint point = search.evaluate(start, loosest);
  Memory memory(start.size());
  Plan plan;
  for (int step = 0; step < kMostSteps; ++step) {
    plan = memory.plan(search.hyperparameters(), point);
    if (std::isnan(plan.gain)) break;
    if (!plan.jumps && plan.gain < enough * (memory.knows_curvature() ? 1 : 1e-3)) {
      if (point.tol <= tol) return {point, true};
      point = search.evaluate(point.theta, tol);
      continue;
    }
    const double wanted = std::max(std::min(std::sqrt(plan.gain), plan.gain) / 100, tol);
    std::optional<SearchPoint> next =
        line_search(search, point, plan.step, std::min({loosest, point.tol, wanted}));
    if (next) {
      memory.remember(point, *next, plan);
      point = std::move(*next);
      continue;
    }
    if (point.tol <= tol && !memory.knows_curvature()) break;
    memory.forget_curvature();
    point = search.evaluate(point.theta, tol);
  }
  return {point, plan.gain < kSmallGain};
}

}  // namespace epreg
