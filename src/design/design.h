// The predictors as the engine sees them: borrowed, and centred as they are read. They are a
// matrix, a compressed sparse matrix, or columns of either kind that lie apart.
#ifndef EPREG_DESIGN_DESIGN_H
#define EPREG_DESIGN_DESIGN_H

#include <vector>

#include "linalg/product.h"

namespace epreg {

using Columns = std::vector<Index>;

inline Vector entries_at(const Vector& values, const Columns& columns) {
  Vector out(static_cast<Index>(columns.size()));
  for (Index j = 0; j < out.size(); ++j) out(j) = values(columns[j]);
  return out;
}

// The stored entries of one compressed column.
struct Entries {
  const int* row;
  const double* value;
  Index size;
};

struct Design {
  Index rows = 0;
  Index cols = 0;         // counts the column of ones
  bool add_ones = false;  // column 0 is a column of ones that is not stored
  const double* values = nullptr;
  const int* column_start = nullptr;  // compressed columns; null when dense
  const int* row_index = nullptr;
  std::vector<Entries> apart;      // in place of those three; a dense column has a null `row`
  const double* centre = nullptr;  // one for each column

  // Whether any column is compressed.
  bool sparse() const;
  bool stored(Index col) const { return col > 0 || !add_ones; }
  Index position(Index col) const { return col - (add_ones ? 1 : 0); }
  bool compressed(Index col) const {
    if (!stored(col)) return false;
    return apart.empty() ? column_start != nullptr : apart[position(col)].row != nullptr;
  }
  bool dense(Index col) const { return stored(col) && !compressed(col); }
  const double* dense_column(Index col) const {
    return apart.empty() ? values + position(col) * rows : apart[position(col)].value;
  }
  Entries entries(Index col) const;
  Entries entries(Index col, Range range) const;

  // A column with so few entries that its mean is small beside its spread. Centring it by
  // a correction afterwards loses no digits.
  bool thin(Index col) const { return compressed(col) && entries(col).size * 16 <= rows; }

  // Writes scale * (x - centre) for the given rows of one column.
  void read(Index col, Range range, double scale, double* out) const;
  // Where those of these columns lie that are stored densely.
  std::vector<const double*> dense_columns(const Columns& chosen) const;
  // Writes the centred rows into the top of `out`, which has a column for each of the design's.
  void read_rows(Range range, MatrixRef out) const;
};

}  // namespace epreg

#endif
