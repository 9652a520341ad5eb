#include "linalg/single.h"

#include <cstring>

#include "linalg/wide.h"

#ifdef EPREG_AVX2
#include <immintrin.h>
#endif

namespace epreg {
namespace {

constexpr Index kStrip = SingleMatrix::kStrip;
constexpr Index kWidth = 4;

// A strip times kWidth columns. Their entries are so far apart in depth, across the columns, and
// from one stretch of kStrip steps to the next.
struct Tile {
  const float* left;
  const float* right;
  Index depth_step;
  Index column_step;
  Index stretch_step;
  Index stretches;
  bool add;  // to what the result holds
};

using Floats = float __attribute__((vector_size(32)));

// These add a multiple of `values` to a sum.
#ifdef EPREG_AVX2
[[gnu::target("avx2,fma")]] inline void add_fused(Floats& sum, const Floats& values, float factor) {
  sum = _mm256_fmadd_ps(values, _mm256_set1_ps(factor), sum);
}

// Doubles give the same digits, since they hold the product exactly.
inline void add_portably(Floats& sum, const Floats& values, float factor) {
  using Doubles = double __attribute__((vector_size(64)));
  const Doubles exact = __builtin_convertvector(values, Doubles) * static_cast<double>(factor);
  sum = __builtin_convertvector(__builtin_convertvector(sum, Doubles) + exact, Floats);
}
#else
inline void add_portably(Floats& sum, const Floats& values, float factor) {
  sum += values * factor;
}
#endif

template <auto add_multiple>
[[gnu::always_inline]] inline void store_in(const Tile& tile, MatrixRef& out, Index top,
                                            Index first) {
  Floats sum[kWidth][3] = {};
  const float* left = tile.left;
  for (Index stretch = 0; stretch < tile.stretches; ++stretch) {
    const float* right = tile.right + stretch * tile.stretch_step;
    for (Index k = 0; k < kStrip; ++k, left += kStrip, right += tile.depth_step) {
      Floats own[3];
#pragma GCC unroll 3
      for (Index v = 0; v < 3; ++v) std::memcpy(&own[v], left + 8 * v, sizeof(Floats));
#pragma GCC unroll 4
      for (Index j = 0; j < kWidth; ++j) {
#pragma GCC unroll 3
        for (Index v = 0; v < 3; ++v) {
          add_multiple(sum[j][v], own[v], right[j * tile.column_step]);
        }
      }
    }
  }
  float found[kWidth][kStrip];
#pragma GCC unroll 4
  for (Index j = 0; j < kWidth; ++j) {
#pragma GCC unroll 3
    for (Index v = 0; v < 3; ++v) std::memcpy(&found[j][8 * v], &sum[j][v], sizeof(Floats));
  }
  for (Index j = 0; j < std::min(kWidth, out.cols() - first); ++j) {
    double* column = &out(top, first + j);
    if (top + kStrip > out.rows()) {
      for (Index i = 0; i < out.rows() - top; ++i) {
        column[i] = (tile.add ? column[i] : 0) + found[j][i];
      }
    } else if (tile.add) {
      for (Index i = 0; i < kStrip; ++i) column[i] += found[j][i];
    } else {
      for (Index i = 0; i < kStrip; ++i) column[i] = found[j][i];
    }
  }
}

#ifdef EPREG_AVX2
[[gnu::target("avx2,fma"), gnu::flatten]] void store_in_avx2(const Tile& tile, MatrixRef& out,
                                                             Index top, Index first) {
  store_in<add_fused>(tile, out, top, first);
}
#endif

void store_tile([[maybe_unused]] const Team& team, const Tile& tile, MatrixRef& out, Index top,
                Index first) {
#ifdef EPREG_AVX2
  if (team.kernels().avx2) return store_in_avx2(tile, out, top, first);
#endif
  store_in<add_portably>(tile, out, top, first);
}

}  // namespace

void SingleMatrix::assign(const Operand& from) {
  cols_ = ceil_div(from.cols, kStrip) * kStrip;
  values_.resize(ceil_div(from.rows, kStrip) * kStrip * cols_);
  float* to = values_.data();
  for (Index top = 0; top < from.rows; top += kStrip) {
    for (Index j = 0; j < cols_; ++j, to += kStrip) {
      const Index height = j < from.cols ? std::min(kStrip, from.rows - top) : 0;
      const double* column = from.data + top + std::min(j, from.cols - 1) * from.col_step;
      if (height == kStrip) {
        for (Index i = 0; i < kStrip; ++i) to[i] = static_cast<float>(column[i]);
      } else {
        for (Index i = 0; i < kStrip; ++i) to[i] = i < height ? static_cast<float>(column[i]) : 0;
      }
    }
  }
}

void SingleMatrix::add_gram(const Team& team, MatrixRef out) const {
  for (Index top = 0; top < out.rows(); top += kStrip) {
    for (Index first = 0; first < std::min(top + kStrip, out.cols()); first += kWidth) {
      store_tile(team,
                 {strip(top), strip(first) + first % kStrip, kStrip, 1, kStrip * kStrip,
                  cols_ / kStrip, true},
                 out, top, first);
    }
  }
}

void SingleMatrix::lower_times(const Team& team, const SingleMatrix& right, MatrixRef out) const {
  for (Index top = 0; top < out.rows(); top += kStrip) {
    const Index stretches = std::min(top + kStrip, cols_) / kStrip;
    for (Index first = 0; first < out.cols(); first += kWidth) {
      store_tile(team,
                 {strip(top), right.strip(0) + first * kStrip, 1, kStrip, kStrip * right.cols_,
                  stretches, false},
                 out, top, first);
    }
  }
}

}  // namespace epreg
