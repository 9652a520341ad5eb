// Products of sparse rows with a batch of vectors.
//
// A batch has a row for each vector and a column for each unknown, so that one entry of a sparse
// row meets all of the vectors in adjacent memory. Its rows are a multiple of kBatchStep.
#ifndef EPREG_LINALG_SPARSE_ROWS_H
#define EPREG_LINALG_SPARSE_ROWS_H

#include "linalg/matrix.h"
#include "linalg/team.h"

namespace epreg {

constexpr Index kBatchStep = 8;

inline Index batch_height(Index vectors) { return ceil_div(vectors, kBatchStep) * kBatchStep; }

// Borrowed. Row i has the entries from start[i] to start[i + 1].
struct SparseRows {
  const Index* start;
  const int* column;
  const double* value;
};

// by_row += batch X', for X these `rows`. `by_row` has a column for each of them.
void add_row_products(const Team& team, const SparseRows& x, Range rows,
                      const ConstMatrixRef& batch, MatrixRef by_row);

// batch += by_row X.
void add_column_products(const Team& team, const SparseRows& x, Range rows,
                         const ConstMatrixRef& by_row, MatrixRef batch);

}  // namespace epreg

#endif
