#include "ep/coefficients.h"

#include <utility>

#include "ep/root_update.h"
#include "linalg/cholesky.h"

namespace epreg {

void Coefficients::reset() {
  law.mean = prior_.mean;
  law.root = prior_.sd().asDiagonal();
}

Vector Coefficients::standardised() const {
  const Vector away = law.mean - prior_.mean;
  if (prior_.correlated()) return prior_.whitener * away;
  return away.cwiseQuotient(prior_.sd());
}

Vector Coefficients::prior_gradient() const {
  if (prior_.correlated()) return -law.root * (prior_.whitener.transpose() * standardised());
  return -law.root * standardised().cwiseQuotient(prior_.sd());
}

void Coefficients::add_prior_precision(Matrix& whitened, double factor) const {
  const bool full = prior_.correlated();
  const Matrix root =
      full ? product(team_, view(law.root, Shape::lower), view(prior_.whitener, Shape::lower).t())
           : law.root * prior_.sd().cwiseInverse().asDiagonal();
  const Operand half = view(root, full ? Shape::full : Shape::lower);
  add_product(team_, whitened, half, half.t(), factor, Shape::lower);
}

RowSums Coefficients::implied_sums() const {
  RowSums sums{Matrix::Identity(law.mean.size(), law.mean.size()), -prior_gradient()};
  add_prior_precision(sums.outer, -1);
  return sums;
}

Movement Coefficients::absorb(const RowSums& sums) {
  Matrix precision = sums.outer;
  add_prior_precision(precision, 1);
  Movement moved{};
  for (Index j = 0; j < precision.cols(); ++j) {
    moved.covariance = std::max(moved.covariance, std::abs(precision(j, j) - 1));
    for (Index i = j + 1; i < precision.rows(); ++i) {
      moved.covariance = std::max(moved.covariance, std::abs(precision(i, j)));
    }
  }
  const Matrix before = law.root.transpose();
  Vector gradient = sums.linear + prior_gradient();
  moved.inflation = update_root(team_, precision, law.root, gradient);
  const Vector step = law.root.transpose() * gradient;
  law.mean += step;
  moved.mean = largest_size(gradient);
  moved.length = before.triangularView<Eigen::Upper>().solve(step).norm();
  return moved;
}

bool Coefficients::absorb_plain(RowSums sums) {
  if (prior_.correlated()) {
    const Operand whitener = view(prior_.whitener, Shape::lower);
    add_product(team_, sums.outer, whitener.t(), whitener, 1, Shape::lower);
    sums.linear -= prior_.whitener.transpose() * standardised();
  } else {
    const Vector inverse_sd = prior_.sd().cwiseInverse();
    sums.outer.diagonal() += inverse_sd.cwiseAbs2();
    sums.linear -= standardised().cwiseProduct(inverse_sd);
  }
  if (!cholesky(team_, sums.outer)) return false;
  invert_lower(team_, sums.outer);
  law.root = std::move(sums.outer);
  law.mean += law.root.transpose() * (law.root * sums.linear);
  return true;
}

void Coefficients::rebuild(const RowSource& source) {
  for (int round = 0; round < kMostRootUpdates; ++round) {
    const Movement moved = absorb(source({PassTask::collect, law}).sites);
    if (moved.inflation * std::max(moved.mean, 1.0) < kMostInflation) return;
  }
}

Tally Coefficients::check(const RowSource& source) const {
  const PassSums sums = source({PassTask::check, law});
  Tally tally = sums.tally;
  tally.evidence += log_ratio();
  tally.gap = std::max(tally.gap, largest_size(sums.sites.linear + prior_gradient()));
  return tally;
}

double Coefficients::rounding_bound(const Vector& sizes, double strain) const {
  const double reach = largest_size(law.root.colwise().norm().transpose().cwiseProduct(sizes));
  return std::numeric_limits<double>::epsilon() * std::sqrt(strain) * reach;
}

// A multiple of the root gives that multiple of the whitened gradient, but rounds differently.
double Coefficients::measure_rounding(const RowSource& source) const {
  const Vector gradient = source({PassTask::collect, law}).sites.linear;
  double widest = 0;
  for (const double factor : {0.7, 0.9, 1.1}) {
    const Whitening scaled{law.mean, factor * law.root};
    const Vector again = source({PassTask::collect, scaled}).sites.linear / factor;
    widest = std::max(widest, largest_size(again - gradient));
  }
  return widest;
}

double Coefficients::log_volume() const {
  const Vector inverse_sd =
      prior_.correlated() ? Vector(prior_.whitener.diagonal()) : prior_.sd().cwiseInverse();
  return (law.root.diagonal().array() * inverse_sd.array()).log().sum();
}

ScaleSlopes Coefficients::scale_slopes() const {
  ScaleSlopes slopes(prior_.scales.size());
  const Vector sd = prior_.sd();
  for (Index j = 0; j < sd.size(); ++j) {
    slopes.add(prior_.group[j], (law.mean(j) - prior_.mean(j)) / sd(j),
               law.root.col(j).squaredNorm() / (sd(j) * sd(j)));
  }
  return slopes;
}

double Coefficients::log_prior() const { return -0.5 * standardised().squaredNorm(); }

Moments Coefficients::moments() const { return {law.mean, law.root.colwise().squaredNorm()}; }

}  // namespace epreg
