// The kernel for a general product. A tile of 3 x Cols vectors lives in registers.
#ifndef EPREG_LINALG_PRODUCT_TILING_H
#define EPREG_LINALG_PRODUCT_TILING_H

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "linalg/kernel.h"
#include "linalg/lanes.h"

namespace epreg {

template <class Lanes, Index Cols>
struct ProductTiling : Access<Lanes> {
  using Access<Lanes>::at;
  using Access<Lanes>::kWidth;
  static constexpr Index kRows = 3 * kWidth;

  struct Tile {
    const double* left;
    Index left_step;
    const double* right;
    Index right_step;
    std::array<Index, Cols> right_column;
    Index depth;
    double factor;
    bool add;
  };

  template <Index Vectors>
  [[gnu::always_inline]] static void multiply(const Tile& tile, double* out, Index out_step) {
    Lanes sum[Cols][Vectors];
#pragma GCC unroll 8
    for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
      for (Index v = 0; v < Vectors; ++v) {
        sum[j][v] = Lanes{};
        __builtin_prefetch(out + j * out_step + v * kWidth, 1);
      }
    }
    const double* left = tile.left;
    const double* right = tile.right;
    for (Index k = tile.depth; k > 0; --k, left += tile.left_step, right += tile.right_step) {
#pragma GCC unroll 8
      for (Index j = 0; j < Cols; ++j) {
        const double weight = right[tile.right_column[j]];
#pragma GCC unroll 3
        for (Index v = 0; v < Vectors; ++v) sum[j][v] += at(left + v * kWidth).lanes * weight;
      }
    }
    const double factor = tile.factor;
    const bool add = tile.add;
#pragma GCC unroll 8
    for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
      for (Index v = 0; v < Vectors; ++v) {
        auto& target = at(out + j * out_step + v * kWidth);
        target.lanes = add ? target.lanes + sum[j][v] * factor : sum[j][v] * factor;
      }
    }
  }

  // A tile that overhangs the result is computed aside and copied in.
  [[gnu::always_inline]] static void store(Tile& tile, Index rows, Index cols, double* out,
                                           Index out_step) {
    const bool whole = rows % kWidth == 0 && cols == Cols;
    const bool add = tile.add;
    double aside[kRows * Cols];
    double* target = whole ? out : aside;
    const Index step = whole ? out_step : kRows;
    tile.add = add && whole;
    if (rows > 2 * kWidth) {
      multiply<3>(tile, target, step);
    } else if (rows > kWidth) {
      multiply<2>(tile, target, step);
    } else {
      multiply<1>(tile, target, step);
    }
    if (whole) return;
    for (Index j = 0; j < cols; ++j, out += out_step, target += kRows) {
      Index i = 0;
      for (; i + kWidth <= rows; i += kWidth) {
        at(out + i).lanes = add ? at(out + i).lanes + at(target + i).lanes : at(target + i).lanes;
      }
      for (; i < rows; ++i) out[i] = add ? out[i] + target[i] : target[i];
    }
  }

  // The steps of a product in which rows `rows` of a matrix of this shape are not all zero.
  [[gnu::always_inline]] static Range narrow(Range steps, Shape shape, Range rows) {
    if (shape == Shape::lower) steps.end = std::min(steps.end, rows.end);
    if (shape == Shape::upper) steps.begin = std::max(steps.begin, rows.begin);
    return steps;
  }

  [[gnu::always_inline]] static void pack(const Operand& left, Range rows, Range steps,
                                          double* packed) {
    for (Index top = rows.begin; top < rows.end; top += kRows, packed += kRows * steps.size()) {
      const Index height = std::min(kRows, rows.end - top);
      const Range needed = narrow(steps, left.shape, {top, top + height});
      for (Index k = needed.begin; k < needed.end; ++k) {
        const double* from = left.data + top * left.row_step + k * left.col_step;
        double* to = packed + (k - steps.begin) * kRows;
        Index i = 0;
        if (left.row_step == 1) {
#pragma GCC unroll 3
          for (Index v = 0; v < 3; ++v) {
            if (i + kWidth > height) break;
            at(to + i).lanes = at(from + i).lanes;
            i += kWidth;
          }
        }
        if (i == height && i % kWidth == 0) continue;
        at(to + (height - 1) / kWidth * kWidth).lanes = Lanes{};
        for (; i < height; ++i) to[i] = from[i * left.row_step];
      }
    }
  }

  // One strip of at most Cols columns. The left operand is packed from row `packed` on.
  [[gnu::always_inline]] static void strip(const Product& product, Range rows, Range cols,
                                           Range steps, Index packed, double* scratch) {
    const Operand& left = product.left;
    const Operand& right = product.right;
    const bool add = product.add || steps.begin > 0;
    const Range needed = narrow(steps, right.t().shape, cols);
    Tile tile{};
    tile.factor = product.factor;
    const double* panel = right.data + steps.begin * right.row_step + cols.begin * right.col_step;
    tile.right_step = right.row_step;
    for (Index j = 0; j < Cols; ++j) {
      tile.right_column[j] = std::min(j, cols.size() - 1) * right.col_step;
    }
    // Rows far apart in memory would evict each other from the first-level cache.
    if (right.col_step == 1 && cols.size() == Cols && right.row_step > 64) {
      double* copy = scratch + kBlockRows * kBlockDepth;
      for (Index k = needed.begin - steps.begin; k < needed.end - steps.begin; ++k) {
        std::memcpy(copy + k * Cols, panel + k * right.row_step, Cols * sizeof(double));
      }
      panel = copy;
      tile.right_step = Cols;
    }
    for (Index top = rows.begin; top < rows.end; top += kRows) {
      const Index bottom = std::min(top + kRows, rows.end);
      if (product.lower_only && bottom <= cols.begin) continue;
      const Index skip =
          product.lower_only ? std::max<Index>(cols.begin - top, 0) / kWidth * kWidth : 0;
      const Range used = narrow(needed, product.left.shape, {top, bottom});
      tile.depth = std::max<Index>(used.size(), 0);
      if (tile.depth == 0 && add) continue;
      const Index first = tile.depth == 0 ? 0 : used.begin - steps.begin;
      tile.left_step = top < packed ? left.col_step : kRows;
      tile.left = top < packed ? left.data + top + steps.begin * left.col_step
                               : scratch + (top - packed) * steps.size();
      tile.left += first * tile.left_step + skip;
      tile.right = panel + first * tile.right_step;
      tile.add = add;
      store(tile, bottom - top - skip, cols.size(),
            product.out + cols.begin * product.out_step + top + skip, product.out_step);
    }
  }

  [[gnu::always_inline]] static void block(const Product& product, Range rows, Range cols,
                                           double* scratch) {
    const Index depth = product.left.cols;
    const Index parts = (depth + kBlockDepth - 1) / kBlockDepth;
    if (product.lower_only) cols.end = std::min(cols.end, rows.end);
    // A copy does not pay for an operand that few strips read, or that is small and aligned.
    const bool aligned = reinterpret_cast<std::uintptr_t>(product.left.data) % 64 == 0 &&
                         product.left.col_step % 16 == 8;
    const bool in_place =
        product.left.row_step == 1 && product.left.col_step < 512 && (cols.size() <= 56 || aligned);
    const Index whole_tiles = rows.size() % kWidth == 0 ? rows.size() : rows.size() / kRows * kRows;
    const Index packed = rows.begin + (in_place ? whole_tiles : 0);
    for (Index part = 0; part < parts; ++part) {
      const Range steps{depth * part / parts, depth * (part + 1) / parts};
      if (part > 0 && narrow(steps, product.left.shape, rows).size() <= 0) continue;
      pack(product.left, {packed, rows.end}, steps, scratch);
      for (Index j = cols.begin; j < cols.end; j += Cols) {
        strip(product, rows, {j, std::min(j + Cols, cols.end)}, steps, packed, scratch);
      }
    }
  }
};

}  // namespace epreg

#endif
