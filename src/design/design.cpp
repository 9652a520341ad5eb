#include "design/design.h"

#include <algorithm>

namespace epreg {

bool Design::sparse() const {
  return column_start != nullptr ||
         std::any_of(apart.begin(), apart.end(), [](Entries x) { return x.row != nullptr; });
}

Entries Design::entries(Index col) const {
  if (!apart.empty()) return apart[position(col)];
  const int* start = column_start + position(col);
  return {row_index + start[0], values + start[0], start[1] - start[0]};
}

Entries Design::entries(Index col, Range range) const {
  const Entries all = entries(col);
  const int* first = std::lower_bound(all.row, all.row + all.size, range.begin);
  const int* last = std::lower_bound(first, all.row + all.size, range.end);
  return {first, all.value + (first - all.row), last - first};
}

void Design::read(Index col, Range range, double scale, double* out) const {
  VectorMap target(out, range.size());
  const double shift = centre[col];
  if (!stored(col)) {
    target.setConstant(scale);
  } else if (compressed(col)) {
    target.setConstant(-shift * scale);
    const Entries found = entries(col, range);
    for (Index e = 0; e < found.size; ++e) {
      target(found.row[e] - range.begin) = (found.value[e] - shift) * scale;
    }
  } else {
    // A cache line a step, since compilers do not unroll the plain loop.
    using Line = Eigen::Array<double, 8, 1>;
    const double* from = dense_column(col) + range.begin;
    Index i = 0;
    for (; i + 8 <= range.size(); i += 8) {
      Line::Map(out + i) = (Line::Map(from + i) - shift) * scale;
    }
    for (; i < range.size(); ++i) out[i] = (from[i] - shift) * scale;
  }
}

std::vector<const double*> Design::dense_columns(const Columns& chosen) const {
  std::vector<const double*> found;
  for (const Index col : chosen) {
    if (dense(col)) found.push_back(dense_column(col));
  }
  return found;
}

void Design::read_rows(Range range, MatrixRef out) const {
  for (Index col = 0; col < cols; ++col) read(col, range, 1, out.col(col).data());
}

}  // namespace epreg
