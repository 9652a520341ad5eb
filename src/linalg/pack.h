// A vector of doubles that reads like one number, with the elementary functions. As a struct it may
// be returned from code that has not yet been given its instruction set.
#ifndef EPREG_LINALG_PACK_H
#define EPREG_LINALG_PACK_H

#include <cstdint>

#include "linalg/lanes.h"

namespace epreg {

template <class Lanes>
struct BitsOf;
template <>
struct BitsOf<Two> {
  using Type = std::uint64_t __attribute__((vector_size(16)));
};
template <>
struct BitsOf<Four> {
  using Type = std::uint64_t __attribute__((vector_size(32)));
};

template <class Lanes>
struct Pack {
  using Bits = typename BitsOf<Lanes>::Type;
  static constexpr Index kWidth = Access<Lanes>::kWidth;

  Lanes lanes;

  Pack() = default;
  [[gnu::always_inline]] Pack(double value) : lanes(value - Lanes{}) {}
  [[gnu::always_inline]] explicit Pack(const Lanes& values) : lanes(values) {}
  [[gnu::always_inline]] static Pack load(const double* from) {
    const Lanes values = Access<Lanes>::at(from).lanes;
    return Pack(values);
  }

  [[gnu::always_inline]] friend Pack operator+(const Pack& a, const Pack& b) {
    return Pack(a.lanes + b.lanes);
  }
  [[gnu::always_inline]] friend Pack operator-(const Pack& a, const Pack& b) {
    return Pack(a.lanes - b.lanes);
  }
  [[gnu::always_inline]] friend Pack operator*(const Pack& a, const Pack& b) {
    return Pack(a.lanes * b.lanes);
  }
  [[gnu::always_inline]] friend Pack operator/(const Pack& a, const Pack& b) {
    return Pack(a.lanes / b.lanes);
  }
  [[gnu::always_inline]] Pack operator-() const { return Pack(-lanes); }

  // A NaN is not less than anything.
  [[gnu::always_inline]] friend Pack if_less(const Pack& a, const Pack& b, const Pack& then,
                                             const Pack& otherwise) {
    return Pack(a.lanes < b.lanes ? then.lanes : otherwise.lanes);
  }
  [[gnu::always_inline]] friend Pack smaller(const Pack& a, const Pack& b) {
    return if_less(a, b, a, b);
  }
  [[gnu::always_inline]] friend Pack larger(const Pack& a, const Pack& b) {
    return if_less(b, a, a, b);
  }
  [[gnu::always_inline]] friend Pack magnitude(const Pack& a) {
    return Pack(reinterpret_cast<Lanes>(reinterpret_cast<Bits>(a.lanes) & (~0ULL >> 1U)));
  }
};

// The sum of c[k] x^k, for an even count of terms. Its two chains of products run side by side.
template <class Lanes, int Terms>
[[gnu::always_inline]] inline Pack<Lanes> polynomial(const Pack<Lanes>& x,
                                                     const double (&c)[Terms]) {
  const Pack<Lanes> square = x * x;
  Pack<Lanes> even = c[Terms - 2];
  Pack<Lanes> odd = c[Terms - 1];
#pragma GCC unroll 8
  for (int k = Terms - 4; k >= 0; k -= 2) {
    even = even * square + c[k];
    odd = odd * square + c[k + 1];
  }
  return even + odd * x;
}

constexpr double kLogTwo = 0.693147180559945309417;

// exp(x) = scale * (1 + excess), with `scale` a power of two. x is held within +-700.
template <class Lanes>
struct Exponential {
  Pack<Lanes> scale;
  Pack<Lanes> excess;

  [[gnu::always_inline]] explicit Exponential(const Pack<Lanes>& x) {
    using Bits = typename Pack<Lanes>::Bits;
    // Adding this rounds to a whole number, which is left in the lowest bits.
    constexpr double kRound = 0x1.8p52;
    constexpr double kLogTwoHead = 0x1.62e42feep-1;  // its multiples are exact
    constexpr double kLogTwoTail = 0x1.a39ef35793c76p-33;
    constexpr double kTaylor[] = {1,           1. / 2,       1. / 6,        1. / 24,
                                  1. / 120,    1. / 720,     1. / 5040,     1. / 40320,
                                  1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600};
    const Pack<Lanes> bounded = larger(smaller(x, 700), -700);
    const Pack<Lanes> rounded = bounded * (1 / kLogTwo) + kRound;
    const Pack<Lanes> power = rounded - kRound;
    const Pack<Lanes> rest = (bounded - power * kLogTwoHead) - power * kLogTwoTail;
    scale.lanes = reinterpret_cast<Lanes>((reinterpret_cast<Bits>(rounded.lanes) + 1023U) << 52U);
    excess = rest * polynomial(rest, kTaylor);
  }

  [[gnu::always_inline]] Pack<Lanes> value() const { return scale + scale * excess; }
  [[gnu::always_inline]] Pack<Lanes> less_one() const { return (scale - 1) + scale * excess; }
};

// log((1 + s) / (1 - s)), for |s| < 0.172.
template <class Lanes>
[[gnu::always_inline]] inline Pack<Lanes> log_of_ratio(const Pack<Lanes>& s) {
  constexpr double kTaylor[] = {2,       2. / 3,  2. / 5,  2. / 7,  2. / 9,
                                2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19};
  return s * polynomial(s * s, kTaylor);
}

// For x from 0 to 1.
template <class Lanes>
[[gnu::always_inline]] inline Pack<Lanes> log_one_plus(const Pack<Lanes>& x) {
  const Pack<Lanes> halved = if_less(x, 0.414, 0, 1);
  return halved * kLogTwo + log_of_ratio((x - halved) / (x + 2 + halved));
}

// For x positive, and not subnormal.
template <class Lanes>
[[gnu::always_inline]] inline Pack<Lanes> logarithm(const Pack<Lanes>& x) {
  using Bits = typename Pack<Lanes>::Bits;
  constexpr std::uint64_t kOne = 0x3FF0000000000000U;
  constexpr std::uint64_t kRootHalf = 0x3FE6A09E667F3BCDU;
  constexpr std::uint64_t kTwoTo52 = 0x4330000000000000U;
  // x = 2^power * part, with `part` within a factor of sqrt(2) of one.
  const Bits bits = reinterpret_cast<Bits>(x.lanes);
  const Bits biased = (bits + (kOne - kRootHalf)) >> 52U;
  const Pack<Lanes> part(reinterpret_cast<Lanes>(bits - (biased << 52U) + kOne));
  const Pack<Lanes> power(reinterpret_cast<Lanes>(biased | kTwoTo52) - (0x1p52 + 1023));
  return power * kLogTwo + log_of_ratio((part - 1) / (part + 1));
}

}  // namespace epreg

#endif
