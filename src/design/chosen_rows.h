// A design that owns its values, such as a copy of some rows of another.
#ifndef EPREG_DESIGN_CHOSEN_ROWS_H
#define EPREG_DESIGN_CHOSEN_ROWS_H

#include <numeric>

#include "design/design.h"

namespace epreg {

using Positions = std::vector<Index>;

inline Positions positions_in(Range range) {
  Positions out(range.size());
  std::iota(out.begin(), out.end(), range.begin);
  return out;
}

template <class Test>
Positions positions_where(Index count, const Test& test) {
  Positions out;
  for (Index i = 0; i < count; ++i) {
    if (test(i)) out.push_back(i);
  }
  return out;
}

template <class Value>
Index size_of(const std::vector<Value>& values) {
  return static_cast<Index>(values.size());
}

class ChosenRows {
 public:
  // The `rows` must increase if any column is compressed. Each column keeps its storage, except
  // that it is compressed where that of the design `like` is thin.
  ChosenRows(const Design& from, const Positions& rows, const Design* like = nullptr);
  // Rows that are centred already, with a column for each coefficient.
  explicit ChosenRows(Matrix centred);
  ChosenRows(const ChosenRows&) = delete;
  ChosenRows& operator=(const ChosenRows&) = delete;
  ~ChosenRows() = default;

  const Design& design() const { return design_; }

 private:
  void add_entry(Index place, double value);

  Vector centre_;
  Matrix dense_;
  std::vector<int> places_;  // of the compressed columns, one after another
  std::vector<double> values_;
  Design design_;
};

}  // namespace epreg

#endif
