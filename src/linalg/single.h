// Two products in single precision, which a processor with AVX2 makes twice as fast. The results
// are doubles, with errors of about 1e-7 of the operands' sizes. They run on one thread, and
// round alike under every instruction set.
#ifndef EPREG_LINALG_SINGLE_H
#define EPREG_LINALG_SINGLE_H

#include <cstdint>
#include <vector>

#include "linalg/matrix.h"
#include "linalg/team.h"

namespace epreg {

enum class Digits : std::uint8_t { full, single };

// A copy, in strips of kStrip rows that each lie together. Zeros fill it to whole strips each way.
class SingleMatrix {
 public:
  static constexpr Index kStrip = 24;

  // Its columns must be contiguous.
  void assign(const Operand& from);
  // out += A A', in its lower triangle.
  void add_gram(const Team& team, MatrixRef out) const;
  // out = A right, for A lower triangular but for any further rows.
  void lower_times(const Team& team, const SingleMatrix& right, MatrixRef out) const;

 private:
  const float* strip(Index row) const { return values_.data() + row / kStrip * kStrip * cols_; }

  std::vector<float> values_;
  Index cols_ = 0;
};

}  // namespace epreg

#endif
