// The SplitMix64 generator: its numbers are the mixed bits of a state that grows by a fixed step.
#ifndef EPREG_LINALG_BITS_H
#define EPREG_LINALG_BITS_H

#include <cstdint>

namespace epreg {

constexpr std::uint64_t kGoldenStep = 0x9e3779b97f4a7c15U;

inline std::uint64_t mixed_bits(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

}  // namespace epreg

#endif
