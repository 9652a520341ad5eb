#include "posterior/iterative_law.h"

#include "design/cross.h"
#include "design/vector_products.h"
#include "iterative/variances.h"
#include "linalg/cholesky.h"

namespace epreg {

IterativeLaw::IterativeLaw(Team& team, const Centring& centring, const SavedMoments& moments,
                           const Design& design, const double* precision, const SavedPrior& prior,
                           Index probes)
    : NormalLaw(team, centring, moments),
      design_(design),
      precision_(precision),
      prior_(prior),
      probes_(probes) {}

const ColumnSystem& IterativeLaw::system() const {
  if (!system_) system_.emplace(design_).set(team(), precision_, prior_.sds());
  return *system_;
}

std::optional<ConstMatrixMap> IterativeLaw::root() const {
  if (root_.size() == 0) {
    Matrix factor = column_cross(team(), system().whitened(design_), precision_, Matrix()).products;
    factor.diagonal() += system().prior_shares();
    if (!cholesky(team(), factor)) return {};
    invert_lower(team(), factor);
    system().unwhiten(factor, factor);
    root_ = std::move(factor);
  }
  return ConstMatrixMap(root_.data(), root_.rows(), root_.cols());
}

// A solve takes about 20 steps, of four operations for each entry.
const PrimalLaw* IterativeLaw::factored_for(Index solves) const {
  constexpr double kMostColumns = 6000;
  const auto count = static_cast<double>(design_.cols);
  const auto dense = static_cast<double>(design_.rows * system().products().dense_columns());
  const auto vectors = static_cast<double>(solves);
  const bool cheaper =
      count * (count * (count + vectors) + dense) < 80 * vectors * system().products().work();
  if (!factored_ && cheaper && count <= kMostColumns) {
    if (const auto found = root()) factored_.emplace(team(), centring(), moments(), *found);
  }
  return factored_ ? &*factored_ : nullptr;
}

Matrix IterativeLaw::solved(const Functions& functions) const {
  Matrix batch = functions.loadings();
  system().unwhiten(batch, batch);
  batch = solutions_of(team(), system(), batch, 1e-7);
  system().unwhiten(batch, batch);
  return batch;
}

Matrix IterativeLaw::cross(const Functions& functions) const {
  if (const PrimalLaw* law = factored_for(functions.size())) return law->cross(functions);
  Matrix out(design_.cols, functions.size());
  for_parts(team(), functions, kProbeStep, [&](Range at, const Functions& part) {
    copy_transposed(solved(part), out.middleCols(at.begin, at.size()));
  });
  return out;
}

Matrix IterativeLaw::covariance(const Functions& functions) const {
  if (const PrimalLaw* law = factored_for(functions.size())) return law->covariance(functions);
  Matrix out(functions.size(), functions.size());
  for_parts(team(), functions, kProbeStep, [&](Range at, const Functions& part) {
    const Matrix columns = cross(part);
    for (Index k = 0; k < at.size(); ++k) {
      out.col(at.begin + k) = functions.at({columns.col(k).data(), columns.rows()});
    }
  });
  mirror_lower(out);
  return out;
}

// A coefficient's covariance with the rows is taken to be a multiple of its column. The multiple
// follows from the sum of w x times that covariance, which is 1 - var / prior var. The least shrunk
// coefficients take a solve each instead.
Vector IterativeLaw::skewness(const Functions& functions, const Vector& sd,
                              const TrainingRows& /*training*/, const SkewedRows& skewed) const {
  Vector third = Vector::Zero(design_.rows);
  for (Index i = 0; i < skewed.third.size(); ++i) third(skewed.rows[i]) = skewed.third(i);
  const Vector cubes = power_sums(team(), system().whitened(design_), third, 3);
  const Columns solvable = system().least_shrunk(prior_.group);
  Vector out = Vector::Zero(functions.size());
  Positions exact;
  for (Index k = 0; k < out.size(); ++k) {
    const Index j = functions.positions()[k];
    if (j == centring().origin() || std::count(solvable.begin(), solvable.end(), j) > 0) {
      exact.push_back(k);
    } else if (system().data_shares()(j) > 1e-8) {
      const double white_sd = sd(k) / system().scale()(j);
      const double learned = 1 - white_sd * white_sd * system().prior_shares()(j);
      out(k) =
          cubes(j) * std::pow(std::max(learned, 0.0) / system().data_shares()(j) / white_sd, 3);
    }
  }
  const Matrix columns = cross(functions.some(exact));
  for (Index k = 0; k < columns.cols(); ++k) {
    const Vector with = linear_predictor(design_, columns.col(k)) / sd(exact[k]);
    out(exact[k]) = third.dot(with.array().cube().matrix());
  }
  return out;
}

Vector IterativeLaw::row_variances(const Functions& rows) const {
  return probed_variances(team(), system(), *rows.rows(), probes_);
}

void IterativeLaw::draw_deviations(const NormalSource& normals, MatrixRef out) const {
  normals(out);
  if (factored_for(out.rows()) != nullptr) {
    out = product(team(), view(out), view(root_, Shape::lower));
  } else {
    times_inverse_root(team(), system(), out);
    system().unwhiten(out, out);
  }
}

}  // namespace epreg
