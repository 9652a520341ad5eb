#include "linalg/product.h"

#include <algorithm>

namespace epreg {
namespace {

// Below this many operations, handing work to another thread costs more than it saves. A shared
// product needs more than separate lanes do, because its operands must cross between caches.
constexpr double kThreadedFlops = 3e7;
constexpr double kLaneFlops = 3e6;
// Keeps a task short enough for an interrupt to be seen promptly.
constexpr Index kBlockCols = 1024;

void compute(Team& team, const Product& product) {
  const Index rows = product.left.rows;
  const Index cols = product.right.cols;
  if (rows == 0 || cols == 0) return;
  const double flops = 2.0 * static_cast<double>(rows * cols * product.left.cols);
  const bool threaded = team.size() > 1 && flops > kThreadedFlops;
  const bool uneven = product.lower_only || product.left.shape != Shape::full;
  const Index wanted = threaded ? Index{team.size()} * (uneven ? 4 : 1) : 1;

  const Index row_parts = std::max(ceil_div(rows, kBlockRows), std::min(wanted, rows / 48));
  const Index height = ceil_div(ceil_div(rows, row_parts), kTileRows) * kTileRows;
  const Index row_blocks = ceil_div(rows, height);
  const Index col_parts = std::max(ceil_div(cols, kBlockCols), wanted / row_blocks);
  const Index width = ceil_div(ceil_div(cols, col_parts), kTileCols) * kTileCols;
  const Index col_blocks = ceil_div(cols, width);

  // The longest tasks of a triangular product go first.
  const bool from_top = product.left.shape == Shape::upper;
  const auto block = [&](Index task, Team& member) {
    Index rank = task / col_blocks;
    // Two threads take turns at getting the longer task of a pair.
    if (rank / 2 % 2 == 1 && (rank ^ 1) < row_blocks) rank ^= 1;
    const Index top = (from_top ? rank : row_blocks - 1 - rank) * height;
    const Index left = task % col_blocks * width;
    member.kernels().product(product, {top, std::min(top + height, rows)},
                             {left, std::min(left + width, cols)}, member.scratch());
  };
  if (flops > kThreadedFlops) {
    team.run(row_blocks * col_blocks, block);
  } else {
    for (Index task = 0; task < row_blocks * col_blocks; ++task) block(task, team);
  }
}

}  // namespace

void multiply(Team& team, MatrixRef out, const Operand& left, const Operand& right, double factor,
              Shape shape) {
  if (left.cols == 0) out.setZero();
  compute(team, {left, right, factor, false, shape == Shape::lower, out.data(), out.outerStride()});
}

void add_product(Team& team, MatrixRef out, const Operand& left, const Operand& right,
                 double factor, Shape shape) {
  compute(team, {left, right, factor, true, shape == Shape::lower, out.data(), out.outerStride()});
}

Matrix product(Team& team, const Operand& left, const Operand& right) {
  Matrix out(left.rows, right.cols);
  multiply(team, out, left, right);
  return out;
}

Index lanes_for(const Team& team, Index entries, double flops) {
  constexpr Index kSpareEntries = Index{1} << 23;
  return flops > kLaneFlops && entries * team.size() <= kSpareEntries ? team.size() : 1;
}

}  // namespace epreg
