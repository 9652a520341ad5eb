#include "iterative/probed_rows.h"

#include "design/vector_products.h"
#include "iterative/variances.h"

namespace epreg {

ProbedRows::ProbedRows(Team& team, const Design& design, const Prior& prior)
    : RowLaw(design.rows),
      team_(team),
      prior_(prior),
      system_(design),
      prior_predictors_(linear_predictor(design, prior.mean)),
      solutions_(affordable_probes(4e7, system_.products().work(), 4 * kProbeStep), design.cols) {
  forget();
}

void ProbedRows::forget() {
  means_ = prior_.mean;
  solutions_.setZero();
}

void ProbedRows::rebuild(const Rows& rows, double tol) {
  const Design& design = system_.design();
  system_.set(team_, rows.sites.precision, prior_.sd());
  Vector slope(design.rows);
  for (Index i = 0; i < design.rows; ++i) {
    slope(i) =
        rows.sites.shift[i] - rows.sites.precision[i] * (prior_predictors_(i) + rows.offset(i));
  }
  Slab right = system_.probes(team_, {0, solutions_.rows()});
  right.row(0) = transposed_times(team_, system_.whitened(design), slope);
  solutions_.row(0) = (means_ - prior_.mean).cwiseQuotient(system_.scale());
  solve(right, tol, rows.likelihood.conjugate());
  means_ = prior_.mean + solutions_.row(0).transpose().cwiseProduct(system_.scale());
  read_rows(rows, right);
}

// While the sites still move, it is enough to cut each error by a factor. The errors are summed
// over all coefficients, so many of those may have a larger one.
void ProbedRows::solve(const Slab& right, double tol, bool at_once) {
  constexpr double kCut = 0.03;
  const double length = std::sqrt(static_cast<double>(system_.size()));
  Vector enough = Vector::Constant(right.rows(), std::clamp(10 * tol, 0.01, 0.1) * length);
  enough(0) = tol * std::max(0.3, length / 30);

  Slab residuals(right.rows(), right.cols());
  {
    Slab room(right.rows(), right.cols());
    system_.apply(team_, solutions_, room, residuals);
  }
  residuals.array() = right.array() - residuals.array();
  const Vector allowed = enough.cwiseMax((at_once ? 0 : kCut) * error_bounds(system_, residuals));
  add_solutions(team_, system_, residuals, allowed, solutions_);
  const double excess = allowed.cwiseQuotient(enough).maxCoeff();
  unsolved_ = excess > 1 ? tol * excess : 0;
}

void ProbedRows::read_rows(const Rows& rows, const Slab& right) {
  const Index height = right.rows();
  const Vector known = row_squares(system_.whitened(system_.design()));
  const auto read = [&](Range some, MatrixRef by_row) {
    Matrix signs(height, some.size());
    fill_signs(Signs::rows, 0, some.begin, signs);
    for (Index i = 0, row = some.begin; row < some.end; ++i, ++row) {
      const double* values = by_row.col(i).data();
      const ConstVectorMap solved(values + 1, height - 1);
      const double precision = rows.sites.precision[row];
      const double missed =
          (signs.col(i).tail(height - 1) - std::sqrt(precision) * solved).squaredNorm();
      mean_(row) = prior_predictors_(row) + rows.offset(row) + values[0];
      var_(row) =
          training_variance(ProbeMeans::of(solved, {values + height + 1, height - 1}), known(row),
                            precision, missed / static_cast<double>(height - 1));
    }
  };
  const Slab both = stacked(system_, solutions_, right);
  system_.products().walk(team_, &both, read, nullptr);
}

// Each coefficient is taken to move alone.
double ProbedRows::reach(const ConstVectorRef& /*precision*/, const ConstVectorRef& slope) const {
  const Vector steps = transposed_times(team_, system_.whitened(system_.design()), slope);
  return std::max(largest_size(steps), unsolved_);
}

// To first order, every leverage h has the same change in its log odds.
void ProbedRows::calibrate(const SiteTable& sites, double freedom) {
  const Eigen::ArrayXd leverage = ConstVectorMap(sites.precision, var_.size()).cwiseProduct(var_);
  const double room = (leverage * (1 - leverage)).sum();
  if (!(room > 0)) return;
  var_.array() *= 1 + std::clamp((freedom - leverage.sum()) / room, -0.5, 0.5) * (1 - leverage);
}

}  // namespace epreg
