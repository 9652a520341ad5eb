// The columns of one term of a formula: in each row, every product of one column of each variable.
// The first variable's columns change fastest, as in R's model.matrix().
#ifndef EPREG_DESIGN_CODING_H
#define EPREG_DESIGN_CODING_H

#include <vector>

#include "linalg/matrix.h"

namespace epreg {

// Numbers have a row of `values` for each row. A factor has one for each level, and `codes` from
// one; any other code is missing.
struct Variable {
  Eigen::Map<const Matrix> values;
  const int* codes;
};

// A row with a missing or infinite value has one entry, in its first column, which is that value.
class TermCoding {
 public:
  TermCoding(std::vector<Variable> variables, Index rows);

  Index cols() const { return cols_; }
  // The number of entries in each column that are not zero.
  std::vector<int> sizes();
  // Into a matrix of zeros.
  void write_dense(double* out);
  // A column after another, for these `sizes`.
  void write_compressed(const std::vector<int>& sizes, int* rows, double* values);

 private:
  struct Cell {
    Index col;
    double value;
  };
  using Cells = std::vector<Cell>;

  const Cells& cells_of(std::size_t variable, Index row);
  const Cells& row_cells(Index row);

  std::vector<Variable> variables_;
  Index rows_;
  Index cols_ = 1;
  std::vector<std::vector<Cells>> levels_;  // of each variable; those of a factor are listed once
  Cells own_;
  Cells product_;
  Cells next_;
};

}  // namespace epreg

#endif
