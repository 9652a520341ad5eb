#include "linalg/cholesky.h"

#include <cmath>

#include "linalg/slab.h"

namespace epreg {
namespace {

constexpr Index kLeaf = 16;

Index split(Index size) { return ceil_div(size / 2, kTileCols) * kTileCols; }

// rows = rows * lower^-T. Substitution, since a product with the inverse is not backward stable.
void solve_rows(Team& team, MatrixRef rows, const MatrixRef& lower) {
  const Index size = lower.rows();
  if (size <= kTileCols) {
    for (Index j = 0; j < size; ++j) {
      for (Index k = 0; k < j; ++k) rows.col(j) -= lower(j, k) * rows.col(k);
      rows.col(j) *= 1 / lower(j, j);
    }
    return;
  }
  const Index first = split(size);
  const Index rest = size - first;
  MatrixRef factor = lower;
  solve_rows(team, rows.leftCols(first), factor.topLeftCorner(first, first));
  add_product(team, rows.rightCols(rest), view(rows.leftCols(first)),
              view(lower.bottomLeftCorner(rest, first)).t(), -1);
  solve_rows(team, rows.rightCols(rest), factor.bottomRightCorner(rest, rest));
}

bool factor_leaf(MatrixRef matrix) {
  const Index size = matrix.rows();
  for (Index j = 0; j < size; ++j) {
    auto column = matrix.col(j).tail(size - j);
    for (Index k = 0; k < j; ++k) column -= matrix(j, k) * matrix.col(k).tail(size - j);
    if (!(column(0) > 0) || !std::isfinite(column(0))) return false;
    column /= std::sqrt(column(0));
    matrix.col(j).head(j).setZero();
  }
  return true;
}

void invert_leaf(MatrixRef lower) {
  const Index size = lower.rows();
  for (Index j = size - 1; j >= 0; --j) {
    lower(j, j) = 1 / lower(j, j);
    for (Index i = size - 1; i > j; --i) {
      double sum = 0;
      for (Index k = j + 1; k <= i; ++k) sum += lower(i, k) * lower(k, j);
      lower(i, j) = -sum * lower(j, j);
    }
  }
}

void invert_with(Team& team, MatrixRef lower, double* spare) {
  const Index size = lower.rows();
  if (size <= kLeaf) return invert_leaf(lower);
  const Index first = split(size);
  const Index rest = size - first;
  auto top = lower.topLeftCorner(first, first);
  auto side = lower.bottomLeftCorner(rest, first);
  auto bottom = lower.bottomRightCorner(rest, rest);
  // The halves are independent, and each needs at most a quarter of the spare room.
  const auto half = [&](Index which, Team& member) {
    invert_with(member, which == 0 ? top : bottom, spare + which * (first * rest / 2));
  };
  if (size > 256) {
    team.run(2, half);
  } else {
    invert_with(team, top, spare);
    invert_with(team, bottom, spare);
  }
  Eigen::Map<Matrix> partial(spare, rest, first);
  multiply(team, partial, view(side), view(top, Shape::lower));
  multiply(team, side, view(bottom, Shape::lower), view(partial), -1);
}

}  // namespace

bool cholesky(Team& team, MatrixRef matrix) {
  const Index size = matrix.rows();
  if (size <= kLeaf) return factor_leaf(matrix);
  const Index first = split(size);
  const Index rest = size - first;
  auto top = matrix.topLeftCorner(first, first);
  auto side = matrix.bottomLeftCorner(rest, first);
  auto bottom = matrix.bottomRightCorner(rest, rest);
  if (!cholesky(team, top)) return false;
  const Index parts = size > 400 ? team.size() : 1;
  team.run(parts, [&](Index part, Team& member) {
    const Range rows = share_of(rest, part, parts);
    solve_rows(member, side.middleRows(rows.begin, rows.size()), top);
  });
  add_product(team, bottom, view(side), view(side).t(), -1, Shape::lower);
  matrix.topRightCorner(first, rest).setZero();
  return cholesky(team, bottom);
}

void invert_lower(Team& team, MatrixRef lower) {
  if (lower.rows() <= kLeaf) return invert_leaf(lower);
  Slab spare(lower.size() / 4 + 1, 1);
  invert_with(team, lower, spare.data());
}

Matrix inverse_from_factor(Team& team, Matrix lower) {
  invert_lower(team, lower);
  return product(team, view(lower, Shape::lower).t(), view(lower, Shape::lower));
}

}  // namespace epreg
