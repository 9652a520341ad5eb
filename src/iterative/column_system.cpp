#include "iterative/column_system.h"

#include "design/chosen_rows.h"
#include "design/vector_products.h"
#include "iterative/signs.h"

namespace epreg {

ColumnSystem::ColumnSystem(const Design& design, double patience)
    : design_(design),
      products_(design),
      all_(positions_in({0, design.cols})),
      most_vectors_(patience / (4 * products_.work())) {}

void ColumnSystem::set(Team& team, const double* precision, const Vector& prior_sd) {
  precision_ = precision;
  data_shares_ =
      power_sums(team, {design_, all_, prior_sd}, ConstVectorMap(precision, design_.rows), 2)
          .cwiseMax(0);
  prior_shares_ = (1 + data_shares_.array()).inverse();
  data_shares_.array() *= prior_shares_.array();
  scale_ = prior_sd.cwiseProduct(prior_shares_.cwiseSqrt());
  set_prior_shares(prior_shares_);
}

void ColumnSystem::unwhiten(const ConstMatrixRef& batch, MatrixRef out) const {
  for (Index j = 0; j < size(); ++j) out.col(j) = scale_(j) * batch.col(j);
}

void ColumnSystem::apply(Team& team, const ConstMatrixRef& from, Slab& room, Slab& to) const {
  if (static_cast<double>(vectors_ += from.rows()) > most_vectors_) {
    throw OutOfPatience("columns that are this strongly correlated");
  }
  const auto weigh = [&](Range rows, MatrixRef by_row) {
    for (Index i = 0; i < rows.size(); ++i) by_row.col(i) *= precision_[rows.begin + i];
  };
  unwhiten(from, room);
  products_.walk(team, &room, weigh, &to);
  for (Index j = 0; j < size(); ++j) {
    to.col(j) = scale_(j) * to.col(j) + prior_shares_(j) * from.col(j);
  }
}

Slab ColumnSystem::probes(Team& team, Range which) const {
  const auto perturb = [&](Range rows, MatrixRef by_row) {
    fill_signs(Signs::rows, which.begin, rows.begin, by_row);
    for (Index i = 0; i < rows.size(); ++i) by_row.col(i) *= std::sqrt(precision_[rows.begin + i]);
  };
  Slab out(which.size(), size());
  products_.walk(team, nullptr, perturb, &out);
  Slab prior(which.size(), size());
  fill_signs(Signs::prior, which.begin, 0, prior);
  for (Index j = 0; j < size(); ++j) {
    out.col(j) = scale_(j) * out.col(j) + std::sqrt(prior_shares_(j)) * prior.col(j);
  }
  return out;
}

Vector ColumnSystem::exact_variances(Team& team, const Columns& positions) const {
  Matrix units = Matrix::Zero(size_of(positions), size());
  for (Index k = 0; k < units.rows(); ++k) units(k, positions[k]) = 1;
  const Matrix solved = solutions_of(team, *this, units, 1e-4);
  Vector out = entries_at(scale_, positions).cwiseAbs2();
  for (Index k = 0; k < out.size(); ++k) out(k) *= solved(k, positions[k]);
  return out;
}

Columns ColumnSystem::least_shrunk(const int* group) const {
  Columns candidates = positions_where(size(), [&](Index j) { return group[j] == 0; });
  std::stable_sort(candidates.begin(), candidates.end(),
                   [&](Index a, Index b) { return prior_shares_(a) < prior_shares_(b); });
  candidates.resize(std::min(size_of(candidates), kProbeStep));
  return candidates;
}

}  // namespace epreg
