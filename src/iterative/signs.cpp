#include "iterative/signs.h"

#include <algorithm>

#include "linalg/bits.h"

namespace epreg {
namespace {

// A column for each value of a byte.
Matrix signs_of_bytes() {
  Matrix out(kBatchStep, 256);
  for (Index byte = 0; byte < out.cols(); ++byte) {
    for (Index bit = 0; bit < out.rows(); ++bit) out(bit, byte) = (byte >> bit) % 2 == 0 ? 1 : -1;
  }
  return out;
}

}  // namespace

void fill_signs(Signs use, Index first_probe, Index first_place, MatrixRef batch) {
  static const Matrix kSigns = signs_of_bytes();
  for (Index top = 0; top < batch.rows(); top += kBatchStep) {
    const std::uint64_t stream =
        mixed_bits(kGoldenStep * (first_probe + top + 1 + static_cast<Index>(use)));
    for (Index j = 0; j < batch.cols(); ++j) {
      const auto byte =
          static_cast<Index>(mixed_bits(stream + kGoldenStep * (first_place + j)) >> 56U);
      batch.col(j).segment<kBatchStep>(top) = kSigns.col(byte).head<kBatchStep>();
    }
  }
}

Index affordable_probes(double budget, double work, Index most) {
  const double count = std::min(budget / work, static_cast<double>(most));
  return std::max<Index>(static_cast<Index>(count) / kProbeStep, 1) * kProbeStep;
}

}  // namespace epreg
