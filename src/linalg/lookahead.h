// Fetches the next rows of some columns, a few cache lines at a time. Calls spread through other
// work hide the wait for memory; a stretch of one column is too short for the processor to do so.
#ifndef EPREG_LINALG_LOOKAHEAD_H
#define EPREG_LINALG_LOOKAHEAD_H

#include <algorithm>
#include <utility>
#include <vector>

#include "linalg/operand.h"

namespace epreg {

class Lookahead {
 public:
  explicit Lookahead(std::vector<const double*> columns)
      : columns_(std::move(columns)), column_(columns_.size()) {}

  void aim(Range rows) {
    rows_ = rows;
    row_ = rows.begin;
    column_ = rows.size() > 0 ? 0 : columns_.size();
  }

  // What is left is to be fetched in this many calls, each within one column.
  void spread(Index calls) {
    const auto left = static_cast<Index>(columns_.size() - column_);
    const Index each = std::max<Index>(calls / std::max<Index>(left, 1), 1);
    pace_ = kLine * ((rows_.size() - 1) / (kLine * each) + 1);
  }

  [[gnu::always_inline]] void fetch() {
    if (column_ == columns_.size()) return;
    const Index end = std::min(row_ + pace_, rows_.end);
    const double* column = columns_[column_];
    for (Index i = row_; i < end; i += kLine) __builtin_prefetch(column + i, 0, 2);
    row_ = end;
    if (end < rows_.end) return;
    __builtin_prefetch(column + end - 1, 0, 2);
    row_ = rows_.begin;
    ++column_;
  }

 private:
  static constexpr Index kLine = 8;

  std::vector<const double*> columns_;
  std::size_t column_;
  Range rows_{0, 0};
  Index row_ = 0;
  Index pace_ = 0;
};

}  // namespace epreg

#endif
