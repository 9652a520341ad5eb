#include "ep/acceleration.h"

#include <Eigen/Cholesky>
#include <algorithm>

namespace epreg {

// Very many rows keep less history, for the sake of memory.
Acceleration::Acceleration(Index size)
    : targets_(size, size > 100000 ? 1 : 5), residuals_(size, targets_.cols()) {}

void Acceleration::restart() {
  has_last_ = false;
  damping_ = 1;
}

void Acceleration::remember(const Vector& change, const Vector& scaled) {
  if (filled_ == 0) next_ = 0;
  targets_.col(next_) = change - last_rest_;
  residuals_.col(next_) = scaled - last_scaled_;
  next_ = (next_ + 1) % targets_.cols();
  filled_ = std::min(filled_ + 1, targets_.cols());
}

void Acceleration::step(Vector& change, Vector& scaled, double gap) {
  constexpr double kLinearGap = 1;
  const double size = scaled.norm();
  const bool grew = has_last_ && !(size < last_scaled_.norm());
  const bool reversed = has_last_ && scaled.dot(last_scaled_) < 0;
  const bool slow = has_last_ && size > 0.7 * last_scaled_.norm();
  if (grew || !(gap < kLinearGap)) {
    forget();
  } else if (has_last_) {
    remember(change, scaled);
  }
  damping_ = slow && reversed ? std::max(0.02, 0.6 * damping_) : std::min(1.0, 1.15 * damping_);

  last_rest_ = change;
  if (filled_ == 0) {
    change *= damping_;
  } else {
    const auto residuals = residuals_.leftCols(filled_);
    Matrix products = residuals.transpose().lazyProduct(residuals);
    products.diagonal() *= 1 + 1e-4;
    const Vector weights = products.ldlt().solve(residuals.transpose().lazyProduct(scaled));
    // A long way beyond the points is safe only where the map is all but linear.
    const double trusted = std::min(1.0, std::max(1.0, 0.3 / gap) / weights.lpNorm<1>());
    if (weights.allFinite()) change -= targets_.leftCols(filled_).lazyProduct(trusted * weights);
  }
  last_rest_ -= change;
  last_scaled_.swap(scaled);
  has_last_ = true;
}

}  // namespace epreg
