// How much of each update a parallel pass takes. It shrinks when the gap grows, as it does when
// sites overshoot together.
#ifndef EPREG_EP_DAMPING_H
#define EPREG_EP_DAMPING_H

#include <algorithm>
#include <utility>

#include "ep/coefficients.h"

namespace epreg {

class Damping {
 public:
  // A `fixed` value of zero adapts.
  explicit Damping(double fixed) : adapts_(fixed == 0), value_(adapts_ ? 1 : fixed) {}

  double value() const { return value_; }

  // After a pass that met this `gap`, after a `previous` one, and moved the mean by `step`, to
  // `law`.
  void adapt(double gap, double previous, Vector step, const Whitening& law) {
    if (!adapts_) return;
    if (gap < 0.9 * best_ && !stalled()) {
      best_ = gap;
      idle_ = 0;
    }
    ++idle_;
    // The gap also grows while the posterior spreads towards a distant fixed point. So where
    // damping has not helped, only a step that turns from the last one counts as an overshoot.
    const bool improving = gap < previous || (stalled() && keeps_direction(step, law));
    value_ = improving ? std::min(1.0, value_ * 1.15) : std::max(0.02, value_ * 0.6);
    last_step_ = std::move(step);
  }

 private:
  bool stalled() const { return idle_ > 20; }

  bool keeps_direction(const Vector& step, const Whitening& law) const {
    const auto root = law.root.transpose().triangularView<Eigen::Upper>();
    const Vector now = root.solve(step);
    const Vector before = root.solve(last_step_);
    return now.dot(before) > 0.5 * now.norm() * before.norm();
  }

  bool adapts_;
  double value_;
  double best_ = kInfinity;
  int idle_ = 0;  // passes since the gap last fell well below its best
  Vector last_step_;
};

}  // namespace epreg

#endif
