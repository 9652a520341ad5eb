#include "iterative/variances.h"

#include "design/chosen_rows.h"

namespace epreg {
namespace {

// Of a solution, relative to its probe. A variance errs by about the square.
constexpr double kSolveError = 0.02;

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

}  // namespace

ProbeMeans ProbeMeans::of(const ConstVectorMap& b, const ConstVectorMap& r) {
  const auto count = static_cast<double>(b.size());
  return {b.squaredNorm() / count, b.dot(r) / count, r.squaredNorm() / count};
}

// The two estimates of the leverage h are weighted by their variances, which are 2 h^2 times the
// noise of the first, and (1 - h)^2 (4 h - 2 h^2). The plain ratio has both h and 1 - h to a
// bounded relative error, so it gives those weights, and limits the result.
double training_variance(const ProbeMeans& means, double known, double precision, double missed) {
  const Controlled first = controlled(means, known);
  const double plain = precision * means.solved / (precision * means.solved + missed);
  if (!(plain > 1e-6)) return first.var;
  const double own = plain * first.noise;
  const double weight = own / (own + (1 - plain) * (1 - plain) * (2 - plain) + 1e-300);
  const double leverage = (1 - weight) * precision * first.var + weight * (1 - missed);
  return std::clamp(leverage, plain / 4, 1 - (1 - plain) / 4) / precision;
}

Slab stacked(const ColumnSystem& system, const ConstMatrixRef& solutions,
             const ConstMatrixRef& probes) {
  Slab out(2 * probes.rows(), system.size());
  system.unwhiten(solutions, out.topRows(probes.rows()));
  system.unwhiten(probes, out.bottomRows(probes.rows()));
  return out;
}

Vector probed_variances(Team& team, const ColumnSystem& system, const Design& rows, Index probes) {
  const BatchProducts products(rows);
  const Index steps = ceil_div(probes, kProbeStep);
  Matrix sums = Matrix::Zero(3, rows.rows);
  const auto add = [&](Range some, MatrixRef by_row) {
    for (Index i = 0; i < some.size(); ++i) {
      const double* values = by_row.col(i).data();
      const ProbeMeans means =
          ProbeMeans::of({values, kProbeStep}, {values + kProbeStep, kProbeStep});
      sums.col(some.begin + i) += Eigen::Vector3d(means.solved, means.cross, means.probe);
    }
  };
  for (Index step = 0; step < steps; ++step) {
    const Slab batch = system.probes(team, {step * kProbeStep, (step + 1) * kProbeStep});
    const Slab both = stacked(system, solutions_of(team, system, batch, kSolveError), batch);
    products.walk(team, &both, add, nullptr);
  }
  sums /= static_cast<double>(steps);
  Vector out = row_squares(system.whitened(rows));
  for (Index i = 0; i < out.size(); ++i) {
    out(i) = controlled({sums(0, i), sums(1, i), sums(2, i)}, out(i)).var;
  }
  return out;
}

// Given the others, a whitened coefficient has the variance one, and the mean b - r. So only the
// variance of that mean is estimated.
Vector coefficient_variances(Team& team, const ColumnSystem& system, const Columns& exact,
                             ProbeReport& report) {
  constexpr double kTypicalError = 0.01;
  constexpr double kWorstError = 0.017;
  const Index most =
      std::max(affordable_probes(6e9, system.products().work(), 3000), 2 * kProbeStep);
  Vector sums = Vector::Zero(system.size());
  Vector out;
  report.count = 0;
  do {
    const Slab batch = system.probes(team, {report.count, report.count + kProbeStep});
    const Matrix solved = solutions_of(team, system, batch, kSolveError);
    for (Index j = 0; j < sums.size(); ++j) sums(j) += (solved.col(j) - batch.col(j)).squaredNorm();
    report.count += kProbeStep;
    const auto count = static_cast<double>(report.count);
    out = 1 + sums.array() / count;
    Vector errors = (1 - out.array().inverse()) / std::sqrt(2 * count);
    for (const Index j : exact) errors(j) = 0;
    report.set_sd_errors(std::move(errors));
  } while (report.count < most &&
           (report.typical_sd_error > kTypicalError || report.worst_sd_error > kWorstError));
  out.array() *= system.scale().array().square();
  const Vector known = system.exact_variances(team, exact);
  for (Index k = 0; k < known.size(); ++k) out(exact[k]) = known(k);
  return out;
}

}  // namespace epreg
