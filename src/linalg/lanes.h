// Vectors of doubles. Code that uses them is inlined into an entry point, such as those of
// kernel.cpp, and so takes its instruction set.
#ifndef EPREG_LINALG_LANES_H
#define EPREG_LINALG_LANES_H

#include "linalg/operand.h"

namespace epreg {

using Two = double __attribute__((vector_size(16)));
using Four = double __attribute__((vector_size(32)));
using Eight = double __attribute__((vector_size(64)));

template <class Lanes>
struct Access {
  static constexpr Index kWidth = sizeof(Lanes) / sizeof(double);

  // Vectors at any address.
  struct __attribute__((packed, may_alias)) Loose {
    Lanes lanes;
  };
  [[gnu::always_inline]] static const Loose& at(const double* values) {
    return *reinterpret_cast<const Loose*>(values);
  }
  [[gnu::always_inline]] static Loose& at(double* values) {
    return *reinterpret_cast<Loose*>(values);
  }
};

[[gnu::always_inline]] inline double total(const Two& v) { return v[0] + v[1]; }

[[gnu::always_inline]] inline double total(const Four& v) {
  return total(Two{v[0], v[1]} + Two{v[2], v[3]});
}

[[gnu::always_inline]] inline double total(const Eight& v) {
  return total(Four{v[0], v[1], v[2], v[3]} + Four{v[4], v[5], v[6], v[7]});
}

}  // namespace epreg

#endif
