// The description of a matrix product, free of any matrix library.
#ifndef EPREG_LINALG_OPERAND_H
#define EPREG_LINALG_OPERAND_H

#include <cstddef>
#include <limits>

namespace epreg {

using Index = std::ptrdiff_t;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A triangular shape only saves work: the other triangle of an operand must hold zeros.
enum class Shape { full, lower, upper };

struct Operand {
  const double* data;
  Index rows;
  Index cols;
  Index row_step;
  Index col_step;
  Shape shape;

  Operand t() const {
    const Shape flipped = shape == Shape::lower ? Shape::upper : Shape::lower;
    return {data, cols, rows, col_step, row_step, shape == Shape::full ? shape : flipped};
  }
};

// out = factor * left * right, or out += the same. With `lower_only`, entries above the diagonal
// of `out` are left in an unspecified state.
struct Product {
  Operand left;
  Operand right;
  double factor;
  bool add;
  bool lower_only;
  double* out;
  Index out_step;
};

struct Range {
  Index begin;
  Index end;

  Index size() const { return end - begin; }
};

}  // namespace epreg

#endif
