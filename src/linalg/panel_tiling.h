// The kernels for a panel. Its rows run along the vectors, so few columns waste no lanes and
// nothing is transposed.
#ifndef EPREG_LINALG_PANEL_TILING_H
#define EPREG_LINALG_PANEL_TILING_H

#include "linalg/kernel.h"
#include "linalg/lanes.h"

namespace epreg {

template <class Lanes, Index Cols>
struct PanelTiling : Access<Lanes> {
  using Access<Lanes>::at;
  using Access<Lanes>::kWidth;

  // Three vectors of rows, in the columns from `first`.
  [[gnu::always_inline]] static void map_tile(const PanelMap& job, Index top, Index first,
                                              Lanes (&squares)[3]) {
    Lanes sum[Cols][3] = {};
    const Index step = job.panel.step;
    const Index cols = job.panel.cols;
    const double* left = job.panel.data + top;
    const double* right = job.matrix + first;
    for (Index k = std::min(first + Cols, cols); k > 0; --k) {
#pragma GCC unroll 8
      for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
        for (Index v = 0; v < 3; ++v) sum[j][v] += at(left + v * kWidth).lanes * right[j];
      }
      left += step;
      right += job.matrix_step;
    }
    double* out = job.out + first * step + top;
#pragma GCC unroll 8
    for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
      for (Index v = 0; v < 3; ++v) {
        at(out + j * step + v * kWidth).lanes = sum[j][v];
        if (first + j < cols) squares[v] += sum[j][v] * sum[j][v];
      }
    }
  }

  [[gnu::always_inline]] static void map(const PanelMap& job, Lookahead& ahead) {
    ahead.spread(job.panel.rows / (3 * kWidth) * (job.panel.cols / Cols + 1));
    for (Index top = 0; top < job.panel.rows; top += 3 * kWidth) {
      Lanes squares[3] = {};
      for (Index first = 0; first <= job.panel.cols; first += Cols) {
        ahead.fetch();
        map_tile(job, top, first, squares);
      }
#pragma GCC unroll 3
      for (Index v = 0; v < 3; ++v) at(job.squares + top + v * kWidth).lanes = squares[v];
    }
  }

  // Interleaves the weighted columns from `first` in `strip`, and adds their linear sums.
  [[gnu::always_inline]] static void weigh(const PanelSums& job, Index first, double* strip) {
    Lanes sum[Cols] = {};
    const PanelView panel = job.panel;
    const double* columns = panel.data + first * panel.step;
    for (Index i = 0; i < panel.rows; i += kWidth, strip += Cols * kWidth) {
      const Lanes weight = at(job.weight + i).lanes;
      const Lanes slope = at(job.slope + i).lanes;
#pragma GCC unroll 8
      for (Index j = 0; j < Cols; ++j) {
        const Lanes values = at(columns + j * panel.step + i).lanes;
        sum[j] += values * slope;
        at(strip + j * kWidth).lanes = values * weight;
      }
    }
#pragma GCC unroll 8
    for (Index j = 0; j < Cols; ++j) job.linear[first + j] += total(sum[j]);
  }

  // The inner products of three columns, from `top`, with those of the strip.
  [[gnu::always_inline]] static void sums_tile(const PanelSums& job, Index top, Index first,
                                               const double* strip) {
    Lanes sum[Cols][3] = {};
    const Index step = job.panel.step;
    const double* left = job.panel.data + top * step;
    for (Index i = job.panel.rows; i > 0; i -= kWidth, left += kWidth, strip += Cols * kWidth) {
#pragma GCC unroll 8
      for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
        for (Index v = 0; v < 3; ++v) {
          sum[j][v] += at(left + v * step).lanes * at(strip + j * kWidth).lanes;
        }
      }
    }
    double* out = job.outer + first * job.outer_step + top;
#pragma GCC unroll 8
    for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
      for (Index v = 0; v < 3; ++v) out[j * job.outer_step + v] += total(sum[j][v]);
    }
  }

  [[gnu::always_inline]] static void sums(const PanelSums& job, Lookahead& ahead, double* scratch) {
    ahead.spread(job.panel.cols * (job.panel.cols + Cols) / (6 * Cols));
    for (Index first = 0; first < job.panel.cols; first += Cols) {
      weigh(job, first, scratch);
      for (Index top = first; top < job.panel.cols && job.outer != nullptr; top += 3) {
        ahead.fetch();
        sums_tile(job, top, first, scratch);
      }
    }
  }
};

}  // namespace epreg

#endif
