#include "linalg/sparse_rows.h"

#include "linalg/lanes.h"
#include "linalg/wide.h"

namespace epreg {
namespace {

// Either `from` or `to` is the batch, and the other has a column for each row.
struct Job {
  SparseRows x;
  Range rows;
  Index last;  // of their entries
  const double* from;
  Index from_step;
  double* to;
  Index to_step;
  Index height;
  bool by_row;  // whether that is the result
};

template <class Lanes, Index Height>
struct Strip : Access<Lanes> {
  using Access<Lanes>::at;
  using Access<Lanes>::kWidth;
  static constexpr Index kVectors = Height / kWidth;

  // The columns come in no order, so the processor cannot foresee them.
  [[gnu::always_inline]] static void fetch_ahead(const Job& job, Index e, const double* batch,
                                                 Index step) {
    constexpr Index kAhead = 12;
    const double* column = batch + job.x.column[std::min(e + kAhead, job.last)] * step;
    for (Index k = 0; k < Height; k += kBatchStep) __builtin_prefetch(column + k);
  }

  [[gnu::always_inline]] static void gather(const Job job, Index top) {
    double* own = job.to + top;
    for (Index i = job.rows.begin; i < job.rows.end; ++i, own += job.to_step) {
      Lanes sum[kVectors];
#pragma GCC unroll 12
      for (Index v = 0; v < kVectors; ++v) sum[v] = at(own + v * kWidth).lanes;
      for (Index e = job.x.start[i]; e < job.x.start[i + 1]; ++e) {
        fetch_ahead(job, e, job.from + top, job.from_step);
        const double* other = job.from + job.x.column[e] * job.from_step + top;
        const double value = job.x.value[e];
#pragma GCC unroll 12
        for (Index v = 0; v < kVectors; ++v) sum[v] += at(other + v * kWidth).lanes * value;
      }
#pragma GCC unroll 12
      for (Index v = 0; v < kVectors; ++v) at(own + v * kWidth).lanes = sum[v];
    }
  }

  [[gnu::always_inline]] static void scatter(const Job job, Index top) {
    const double* own = job.from + top;
    for (Index i = job.rows.begin; i < job.rows.end; ++i, own += job.from_step) {
      Lanes held[kVectors];
#pragma GCC unroll 12
      for (Index v = 0; v < kVectors; ++v) held[v] = at(own + v * kWidth).lanes;
      for (Index e = job.x.start[i], end = job.x.start[i + 1]; e < end; ++e) {
        fetch_ahead(job, e, job.to + top, job.to_step);
        double* other = job.to + job.x.column[e] * job.to_step + top;
        const double value = job.x.value[e];
#pragma GCC unroll 12
        for (Index v = 0; v < kVectors; ++v) at(other + v * kWidth).lanes += held[v] * value;
      }
    }
  }

  // Takes strips of this height from `top` on, and returns where they end.
  [[gnu::always_inline]] static Index run(const Job& job, Index top) {
    for (; top + Height <= job.height; top += Height) {
      if (job.by_row) {
        gather(job, top);
      } else {
        scatter(job, top);
      }
    }
    return top;
  }
};

template <class Lanes>
[[gnu::always_inline]] inline void run_in(const Job& job) {
  Strip<Lanes, kBatchStep>::run(job, Strip<Lanes, 3 * kBatchStep>::run(job, 0));
}

#ifdef EPREG_AVX2
[[gnu::target("avx2,fma")]] void run_in_avx2(const Job& job) { run_in<Four>(job); }
#endif

void run([[maybe_unused]] const Team& team, const Job& job) {
#ifdef EPREG_AVX2
  if (team.kernels().avx2) return run_in_avx2(job);
#endif
  run_in<Two>(job);
}

}  // namespace

void add_row_products(const Team& team, const SparseRows& x, Range rows,
                      const ConstMatrixRef& batch, MatrixRef by_row) {
  run(team, {x, rows, x.start[rows.end] - 1, batch.data(), batch.outerStride(), by_row.data(),
             by_row.outerStride(), batch.rows(), true});
}

void add_column_products(const Team& team, const SparseRows& x, Range rows,
                         const ConstMatrixRef& by_row, MatrixRef batch) {
  run(team, {x, rows, x.start[rows.end] - 1, by_row.data(), by_row.outerStride(), batch.data(),
             batch.outerStride(), batch.rows(), false});
}

}  // namespace epreg
