// Tilted moments under narrow cavities, a vector of rows at a time, from a Taylor series of each
// row's log likelihood l at its cavity's mean.
//
// A Family has
//   kCounts                     whether its constants depend on y, which is then a count
//   kLearns                     whether it has a parameter, and so a score()
//   constants(y, trials, parameter, learning)
//   expand(rows, eta, series)   fills a Series, of l less its constant
//   score(rows, means)          gives a Score, less its constant
#ifndef EPREG_LIKELIHOOD_BLOCK_SERIES_H
#define EPREG_LIKELIHOOD_BLOCK_SERIES_H

#include <algorithm>

#include "likelihood/block.h"
#include "likelihood/special.h"
#include "linalg/pack.h"
#include "linalg/wide.h"

namespace epreg {

template <class Lanes>
struct PackedRows {
  Pack<Lanes> y;
  Pack<Lanes> trials;
  Pack<Lanes> weight;
  Pack<Lanes> parameter;
  Pack<Lanes> spare;
};

template <class Lanes, int Terms>
struct Series {
  Pack<Lanes> value;
  Pack<Lanes> slope[Terms];  // l'(eta + t) is the sum of slope[k] t^k
  Pack<Lanes> roughness;     // the square of that of quadrature.h
};

// Tilted means of eta, of l less its constant, and of l'.
template <class Lanes>
struct TiltedMeans {
  Pack<Lanes> eta;
  Pack<Lanes> value;
  Pack<Lanes> slope;
};

template <class Lanes>
struct Score {
  Pack<Lanes> score;
  Pack<Lanes> information;
};

// All but expand(), for any link of the binomial family.
struct BinomialSeries {
  static constexpr bool kCounts = true;
  static constexpr bool kLearns = false;

  static Constants constants(double y, double trials, double /*parameter*/, bool /*learning*/) {
    return {log_choose(y, trials - y)};
  }
};

// The k-th coefficient of a product of two series, leaving out the first `from` terms of `a`.
template <class Lanes>
[[gnu::always_inline]] inline Pack<Lanes> convolved(const Pack<Lanes>* a, const Pack<Lanes>* b,
                                                    int k, int from = 0) {
  Pack<Lanes> sum = a[k] * b[0];
#pragma GCC unroll 10
  for (int j = k - 1; j >= from; --j) sum = sum + a[j] * b[k - j];
  return sum;
}

// Write the likelihood as exp(value + slope[0] t) g(t). The exponential shifts the cavity, so that
// t has the mean v slope[0] and the variance v. With G the mean of g under that law,
//   log Z = value + v slope[0]^2 / 2 + log G,
// and the derivatives of log G in the cavity's mean take the means of g' and g''.
template <class Family, class Lanes, int Terms>
struct BlockSeries {
  using Values = Pack<Lanes>;
  struct RowConstants {
    Block::Values log_z;
    Block::Values score;
    Block::Values spare;
  };

  // The error is about the fifth power of this size. Larger values would cancel.
  [[gnu::always_inline]] static Values usable(const Series<Lanes, Terms>& l, const Values& eta,
                                              const Values& v, const Values& constant) {
    const Values steep = magnitude(l.slope[0]);
    const Values size = v * (l.roughness * (1 + steep) - l.slope[1] * (1 + v * steep * steep));
    const Values extent = magnitude(l.value) + magnitude(constant);
    return if_less(size, kWidestSeries, if_less(magnitude(eta), 200, 1, 0), 0) *
           if_less(extent, 1e5, 1, 0);
  }

  // The mean of g log g.
  [[gnu::always_inline]] static Values entropy_sum(const Series<Lanes, Terms>& l, const Values* g,
                                                   const Values* moment) {
    Values log_g[Terms + 1];
    Values sum = 0;
#pragma GCC unroll 10
    for (int k = 2; k <= Terms; ++k) {
      log_g[k] = l.slope[k - 1] * (1.0 / k);
      sum = sum + convolved(log_g, g, k, 2) * moment[k];
    }
    return sum;
  }

  [[gnu::always_inline]] static void tilt(Block& block, const RowConstants& constants, Index at) {
    const PackedRows<Lanes> rows{Values::load(&block.y[at]), Values::load(&block.trials[at]),
                                 Values::load(&block.weight[at]),
                                 Values::load(&block.parameter[at]),
                                 Values::load(&constants.spare[at])};
    const Values eta = Values::load(&block.mean[at]);
    const Values v = Values::load(&block.var[at]);
    const Values constant = rows.weight * Values::load(&constants.log_z[at]);
    Series<Lanes, Terms> l;
    Family::expand(rows, eta, l);
    const Values done = usable(l, eta, v, constant);

    Values moment[Terms + 1] = {1, v * l.slope[0]};
    Values g[Terms + 1] = {1, 0};
    Values excess = 0;  // G - 1
    Values first = 0;
    Values second = 0;
#pragma GCC unroll 10
    for (int k = 1; k < Terms; ++k) {
      const Values derived = convolved(l.slope, g, k, 1);  // the coefficient of t^k in g'
      g[k + 1] = derived * (1.0 / (k + 1));
      moment[k + 1] = moment[1] * moment[k] + (v * k) * moment[k - 1];
      excess = excess + g[k + 1] * moment[k + 1];
      first = first + derived * moment[k];
      second = second + (derived * k) * moment[k - 1];
    }
    constexpr double kLog[] = {1, -1. / 2, 1. / 3, -1. / 4, 1. / 5, -1. / 6};
    const Values log_z =
        l.value + constant + (0.5 * moment[1] * l.slope[0] + excess * polynomial(excess, kLog));
    const Values inverse = 1 / (1 + excess);
    const Values extra_slope = first * inverse;
    const Values slope = l.slope[0] + extra_slope;
    const Values mean = eta + v * slope;
    const Values curvature = larger(extra_slope * extra_slope - second * inverse, 0);
    const Values precision = curvature / (1 - v * curvature);

    Score<Lanes> found{0, 0};
    if constexpr (Family::kLearns) {
      if (block.learning) {
        const Values value = l.value + moment[1] * slope + entropy_sum(l, g, moment) * inverse;
        found = Family::score(rows, TiltedMeans<Lanes>{mean, value, slope});
        found.score = found.score + rows.weight * Values::load(&constants.score[at]);
      }
    }
#pragma GCC unroll 4
    for (Index i = 0; i < Values::kWidth; ++i) {
      block.done[at + i] = done.lanes[i] > 0;
      block.tilted[at + i] = {log_z.lanes[i],     mean.lanes[i],        slope.lanes[i],
                              precision.lanes[i], found.score.lanes[i], found.information.lanes[i]};
    }
  }

  [[gnu::always_inline]] static void run(Block& block) {
    RowConstants constants{};
    for (Index i = 0; i < block.count; ++i) {
      const double y = Family::kCounts ? block.y[i] : 0;
      const auto key = static_cast<std::size_t>(
          static_cast<std::int64_t>(std::min(y + 37 * block.trials[i], 1e18)));
      Block::Remembered& known = block.remembered[key % block.remembered.size()];
      if (known.y != y || known.trials != block.trials[i] ||
          known.parameter != block.parameter[i]) {
        known = {y, block.trials[i], block.parameter[i],
                 Family::constants(y, block.trials[i], block.parameter[i], block.learning)};
      }
      constants.log_z[i] = known.constants.log_z;
      constants.score[i] = known.constants.score;
      constants.spare[i] = known.constants.spare;
    }
    for (Index at = 0; at < block.count; at += Values::kWidth) tilt(block, constants, at);
  }
};

template <class Family, class Lanes>
[[gnu::always_inline]] inline void expand_in(Block& block) {
  const double* var = block.var.data();
  if (std::all_of(var, var + block.count, [](double value) { return value == 0; })) {
    BlockSeries<Family, Lanes, 2>::run(block);
  } else {
    BlockSeries<Family, Lanes, 10>::run(block);
  }
}

#ifdef EPREG_AVX2
template <class Family>
[[gnu::target("avx2,fma")]] void expand_in_avx2(Block& block) {
  expand_in<Family, Four>(block);
}
#endif

template <class Family>
void expand_block(Block& block) {
#ifdef EPREG_AVX2
  if (block.avx2) return expand_in_avx2<Family>(block);
#endif
  expand_in<Family, Two>(block);
}

}  // namespace epreg

#endif
