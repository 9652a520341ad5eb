#include "iterative/variances.h"

#include "design/chosen_rows.h"

namespace epreg {
namespace {

// Of a solution, relative to its probe. A variance errs by about the square.
constexpr double kSolveError = 0.02;

// Of b^2, b r and r^2.
struct ProbeMeans {
  double solved;
  double cross;
  double probe;
};

struct Controlled {
  double var;
  double noise;  // the variance of that estimate, over what it would be with no control
};

// For normal b and r of correlation c, the best weight for the control is 2 c^2 / (1 + c^2). An
// observed mean of b r far above its known value shows noise, and not correlation.
Controlled controlled(const ProbeMeans& means, double known) {
  if (!(known > 0 && means.solved > 0 && means.cross > 0)) return {means.solved, 1};
  const double squared =
      means.cross / means.solved * std::min(means.cross, 2 * known) / means.probe;
  const double weight = std::min(2 * squared / (1 + squared), 1.0);
  return {means.solved / (1 + weight * (means.cross / known - 1)), 1 - weight};
}

// `missed` estimates 1 - h, for h the leverage, and keeps its relative accuracy as h nears one. The
// two estimates are weighted by their variances, which are 2 h^2 times the noise of the first, and
// (1 - h)^2 (4 h - 2 h^2). The plain ratio has both h and 1 - h to a bounded relative error, so it
// gives those weights, and limits the result.
double training_variance(const ProbeMeans& means, double known, double precision, double missed) {
  const Controlled first = controlled(means, known);
  const double plain = precision * means.solved / (precision * means.solved + missed);
  if (!(plain > 1e-6)) return first.var;
  const double own = plain * first.noise;
  const double weight = own / (own + (1 - plain) * (1 - plain) * (2 - plain) + 1e-300);
  const double leverage = (1 - weight) * precision * first.var + weight * (1 - missed);
  return std::clamp(leverage, plain / 4, 1 - (1 - plain) / 4) / precision;
}

}  // namespace

RowVariances::RowVariances(const ColumnSystem& system) : RowVariances(system, system.products()) {
  precision_ = system.precision();
}

RowVariances::RowVariances(const ColumnSystem& system, const BatchProducts& new_rows)
    : system_(system), rows_(new_rows), sums_(Matrix::Zero(4, new_rows.design().rows)) {}

void RowVariances::add(Team& team, const ConstMatrixRef& solutions, const ConstMatrixRef& probes,
                       Index first, double* means) {
  const Index height = probes.rows();
  const Index count = means == nullptr ? height : height - 1;
  const auto add_rows = [&](Range some, MatrixRef by_row) {
    Matrix signs(precision_ == nullptr ? 0 : height, some.size());
    fill_signs(Signs::rows, first, some.begin, signs);
    for (Index i = 0, row = some.begin; row < some.end; ++i, ++row) {
      const auto solved = by_row.col(i).segment(height - count, count);
      const auto probe = by_row.col(i).tail(count);
      sums_(0, row) += solved.squaredNorm();
      sums_(1, row) += solved.dot(probe);
      sums_(2, row) += probe.squaredNorm();
      if (precision_ != nullptr) {
        sums_(3, row) +=
            (signs.col(i).tail(count) - std::sqrt(precision_[row]) * solved).squaredNorm();
      }
      if (means != nullptr) means[row] = by_row(0, i);
    }
  };
  Slab both(2 * height, system_.size());
  system_.unwhiten(solutions, both.topRows(height));
  system_.unwhiten(probes, both.bottomRows(height));
  rows_.walk(team, &both, add_rows, nullptr);
  count_ += count;
}

Vector RowVariances::variances() const {
  const double each = 1 / static_cast<double>(count_);
  Vector out = row_squares(system_.whitened(rows_.design()));
  for (Index i = 0; i < out.size(); ++i) {
    const ProbeMeans means{each * sums_(0, i), each * sums_(1, i), each * sums_(2, i)};
    out(i) = precision_ == nullptr
                 ? controlled(means, out(i)).var
                 : training_variance(means, out(i), precision_[i], each * sums_(3, i));
  }
  return out;
}

Vector probed_variances(Team& team, const ColumnSystem& system, const Design& rows, Index probes) {
  const BatchProducts products(rows);
  RowVariances sums(system, products);
  for (Index first = 0; first < probes; first += kProbeStep) {
    const Slab batch = system.probes(team, {first, first + kProbeStep});
    sums.add(team, solutions_of(team, system, batch, kSolveError), batch, first);
  }
  return sums.variances();
}

// Given the others, a whitened coefficient has the variance one, and the mean b - r. So only the
// variance of that mean is estimated.
FinalVariances final_variances(Team& team, const ColumnSystem& system, const Columns& exact) {
  constexpr double kTypicalError = 0.01;
  constexpr double kWorstError = 0.017;
  const double work = system.products().work();
  const Index least = std::max(affordable_probes(1e8, work, 1000), 2 * kProbeStep);
  const Index most = affordable_probes(6e9, work, 3000);
  RowVariances rows(system);
  Vector sums = Vector::Zero(system.size());
  FinalVariances out;
  ProbeReport& report = out.report;
  for (bool more = true; more || report.count < least;) {
    const Slab batch = system.probes(team, {report.count, report.count + kProbeStep});
    const Matrix solved = solutions_of(team, system, batch, kSolveError);
    rows.add(team, solved, batch, report.count);
    for (Index j = 0; j < sums.size(); ++j) sums(j) += (solved.col(j) - batch.col(j)).squaredNorm();
    report.count += kProbeStep;
    const auto count = static_cast<double>(report.count);
    out.coefficients = 1 + sums.array() / count;
    Vector errors = (1 - out.coefficients.array().inverse()) / std::sqrt(2 * count);
    for (const Index j : exact) errors(j) = 0;
    report.set_sd_errors(std::move(errors));
    more = report.count < most &&
           (report.typical_sd_error > kTypicalError || report.worst_sd_error > kWorstError);
  }
  out.coefficients.array() *= system.scale().array().square();
  out.rows = rows.variances();
  return out;
}

}  // namespace epreg
