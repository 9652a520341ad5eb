#include "iterative/probed_rows.h"

#include "design/vector_products.h"
#include "iterative/variances.h"

namespace epreg {

ProbedRows::ProbedRows(Team& team, const Design& design, const Prior& prior, double patience)
    : RowLaw(design.rows),
      team_(team),
      prior_(prior),
      system_(design, patience),
      prior_predictors_(linear_predictor(design, prior.mean)),
      solutions_(affordable_probes(4e7, system_.products().work(), 4 * kProbeStep), design.cols) {
  forget();
}

void ProbedRows::forget() {
  means_ = prior_.mean;
  solutions_.setZero();
  odds_shift_ = 0;
}

void ProbedRows::hold_cavities(const Vector& variances) {
  const ConstVectorMap precision(system_.precision(), variances.size());
  held_cavities_ = variances.array() / (1 - precision.cwiseProduct(variances).array());
}

void ProbedRows::rebuild(const Rows& rows, double tol) {
  system_.set(team_, rows.sites.precision, prior_.sd());
  const bool held = held_cavities_.size() > 0;
  const Slab right = solve(rows, held ? kBatchStep : solutions_.rows(), tol);
  const Vector white = solutions_.row(0);
  means_ = prior_.mean + white.cwiseProduct(system_.scale());
  if (held) {
    const ConstVectorMap precision(rows.sites.precision, var_.size());
    mean_ = times(team_, system_.whitened(system_.design()), white);
    var_ = held_cavities_.array() / (1 + precision.cwiseProduct(held_cavities_).array());
  } else {
    RowVariances sums(system_);
    sums.add(team_, solutions_, right, 0, mean_.data());
    var_ = sums.variances();
    shift_odds(odds_shift_);
  }
  for (Index i = 0; i < mean_.size(); ++i) mean_(i) += prior_predictors_(i) + rows.offset(i);
}

// While the sites still move, it is enough to cut each error by a factor. The errors are summed
// over all coefficients, so many of those may have a larger one.
Slab ProbedRows::solve(const Rows& rows, Index height, double tol) {
  Vector slope(mean_.size());
  for (Index i = 0; i < slope.size(); ++i) {
    slope(i) =
        rows.sites.shift[i] - rows.sites.precision[i] * (prior_predictors_(i) + rows.offset(i));
  }
  Slab right = system_.probes(team_, {0, height});
  right.row(0) = transposed_times(team_, system_.whitened(system_.design()), slope);
  solutions_.row(0) = (means_ - prior_.mean).cwiseQuotient(system_.scale());
  Slab residuals(height, right.cols());
  {
    Slab room(height, right.cols());
    system_.apply(team_, solutions_.topRows(height), room, residuals);
  }
  residuals.array() = right.array() - residuals.array();

  const double length = std::sqrt(static_cast<double>(system_.size()));
  Vector enough = Vector::Constant(height, std::clamp(10 * tol, 0.01, 0.1) * length);
  enough(0) = tol * std::max(0.3, length / 30);
  const double cut = rows.likelihood.conjugate() ? 0 : 0.03;
  const Vector allowed = enough.cwiseMax(cut * error_bounds(system_, residuals));
  add_solutions(team_, system_, residuals, allowed, solutions_.topRows(height));
  const double excess = allowed.cwiseQuotient(enough).maxCoeff();
  unsolved_ = excess > 1 ? tol * excess : 0;
  return right;
}

// Each coefficient is taken to move alone.
double ProbedRows::reach(const ConstVectorRef& /*precision*/, const ConstVectorRef& slope) const {
  const Vector steps = transposed_times(team_, system_.whitened(system_.design()), slope);
  return std::max(largest_size(steps), unsolved_);
}

Eigen::ArrayXd ProbedRows::leverages() const {
  return ConstVectorMap(system_.precision(), var_.size()).cwiseProduct(var_);
}

// To first order, every leverage has this change in its log odds.
void ProbedRows::shift_odds(double shift) {
  var_.array() *= 1 + std::clamp(shift, -0.5, 0.5) * (1 - leverages());
}

void ProbedRows::calibrate(double freedom) {
  const Eigen::ArrayXd leverage = leverages();
  const double room = (leverage * (1 - leverage)).sum();
  if (room > 0) shift_odds((freedom - leverage.sum()) / room);
}

// The shift is shrunk by the estimate's error, beside the size of shift that probes usually need.
// It stays as it is while it is within that error, so that a search meets a smooth gradient.
bool ProbedRows::steer(const Estimate& freedom) {
  constexpr double kUsualShift = 0.03;
  const Eigen::ArrayXd leverage = leverages();
  const double room = (leverage * (1 - leverage)).sum();
  if (!(room > 0)) return false;
  const double trust = 1 / (1 + std::pow(freedom.error / (kUsualShift * room), 2));
  const double wanted =
      std::clamp(trust * (odds_shift_ + (freedom.value - leverage.sum()) / room), -0.2, 0.2);
  if (!(std::abs(wanted - odds_shift_) * room > std::max(freedom.error, 0.05))) return false;
  odds_shift_ = wanted;
  return true;
}

}  // namespace epreg
