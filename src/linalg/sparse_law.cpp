#include "linalg/sparse_law.h"

#include <cmath>
#include <utility>

#include "linalg/cholesky.h"

namespace epreg {

SparseLaw::SparseLaw(Index size, const Pairs& pairs, std::vector<int> set)
    : factor_(size, pairs),
      set_(std::move(set)),
      basis_(size, set_.empty() ? 0 : *std::max_element(set_.begin(), set_.end())) {}

bool SparseLaw::factor(Team& team) {
  if (!factor_.factor(team)) return false;
  log_determinant_ = factor_.log_determinant();
  if (basis_.size() == 0) return true;
  Matrix sums = Matrix::Zero(basis_.rows(), basis_.cols());
  for (Index a = 0; a < sums.rows(); ++a) {
    if (set_[a] > 0) sums(a, set_[a] - 1) = 1;
  }
  factor_.solve_lower(team, sums);
  Matrix root = product(team, view(sums).t(), view(sums));
  if (!cholesky(team, root)) return false;
  for (Index j = 0; j < root.cols(); ++j) log_determinant_ += 2 * std::log(root(j, j));
  invert_lower(team, root);
  multiply(team, basis_, view(sums), view(root, Shape::lower).t());
  return true;
}

Matrix SparseLaw::unused(Team& team, const ConstMatrixRef& columns) const {
  if (basis_.size() == 0) return Matrix::Zero(columns.rows(), columns.cols());
  return product(team, view(basis_), view(product(team, view(basis_).t(), view(columns))));
}

void SparseLaw::colour(Team& team, MatrixRef columns) const {
  if (basis_.size() > 0) columns -= unused(team, columns);
  factor_.solve_upper(team, columns);
}

void SparseLaw::colour_transposed(Team& team, MatrixRef columns) const {
  factor_.solve_lower(team, columns);
  if (basis_.size() > 0) columns -= unused(team, columns);
}

void SparseLaw::solve(Team& team, MatrixRef columns) const {
  factor_.solve_lower(team, columns);
  colour(team, columns);
}

void SparseLaw::find_covariances(Team& team) {
  inverse_ = factor_.inverse(team);
  Matrix lost = basis_;
  factor_.solve_upper(team, lost);
  lost_.resize(lost.cols(), lost.rows());
  copy_transposed(lost, lost_);
}

Vector SparseLaw::covariances(Team& team, const Pairs& pairs) const {
  constexpr Index kMostSolves = 32;
  Vector out(static_cast<Index>(pairs.size()));
  // The open pairs that have each `b`, as a chain.
  std::vector<Index> latest;
  std::vector<Index> before(pairs.size());
  std::vector<int> open;
  for (Index k = 0; k < out.size(); ++k) {
    const auto [a, b] = pairs[k];
    if (const Index at = entry(a, b); at >= 0) {
      out(k) = covariance(at, a, b);
      continue;
    }
    latest.resize(basis_.rows(), -1);
    if (latest[b] < 0) open.push_back(b);
    before[k] = std::exchange(latest[b], k);
  }
  const auto count = static_cast<Index>(open.size());
  for (Index first = 0; first < count; first += kMostSolves) {
    Matrix columns = Matrix::Zero(basis_.rows(), std::min(kMostSolves, count - first));
    for (Index j = 0; j < columns.cols(); ++j) columns(open[first + j], j) = 1;
    solve(team, columns);
    for (Index j = 0; j < columns.cols(); ++j) {
      for (Index k = latest[open[first + j]]; k >= 0; k = before[k]) {
        out(k) = columns(pairs[k].a, j);
      }
    }
  }
  return out;
}

}  // namespace epreg
