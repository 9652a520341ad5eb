#include "design/chosen_rows.h"

#include <utility>

namespace epreg {

ChosenRows::ChosenRows(const Design& from, const Positions& rows, const Design* like)
    : centre_(ConstVectorMap(from.centre, from.cols)) {
  const Index count = size_of(rows);
  const auto stays_dense = [&](Index col) {
    return from.dense(col) && (like == nullptr || !like->thin(col));
  };
  const Range span = count > 0 && from.sparse() ? Range{rows.front(), rows.back() + 1} : Range{};
  std::vector<int> place_of(span.size(), -1);
  for (int i = 0; i < count && !place_of.empty(); ++i) place_of[rows[i] - span.begin] = i;

  dense_.resize(count, size_of(positions_where(from.cols, stays_dense)));
  // An empty vector may have no address, and a column without one would pass for dense.
  places_.reserve(1);
  const Index first = from.add_ones ? 1 : 0;
  for (Index col = first, next = 0; col < from.cols; ++col) {
    if (stays_dense(col)) {
      const double* column = from.dense_column(col);
      for (Index i = 0; i < count; ++i) dense_(i, next) = column[rows[i]];
      design_.apart.push_back({nullptr, dense_.col(next++).data(), count});
      continue;
    }
    const Index before = size_of(values_);
    if (from.dense(col)) {
      for (Index i = 0; i < count; ++i) add_entry(i, from.dense_column(col)[rows[i]]);
    } else {
      const Entries all = from.entries(col, span);
      for (Index e = 0; e < all.size; ++e) {
        add_entry(place_of[all.row[e] - span.begin], all.value[e]);
      }
    }
    design_.apart.push_back({nullptr, nullptr, size_of(values_) - before});
  }
  for (Index col = first, start = 0; col < from.cols; ++col) {
    if (stays_dense(col)) continue;
    Entries& column = design_.apart[col - first];
    column = {places_.data() + start, values_.data() + start, column.size};
    start += column.size;
  }
  design_.rows = count;
  design_.cols = from.cols;
  design_.add_ones = from.add_ones;
  design_.centre = centre_.data();
}

ChosenRows::ChosenRows(Matrix centred)
    : centre_(Vector::Zero(centred.cols())), dense_(std::move(centred)) {
  design_.rows = dense_.rows();
  design_.cols = dense_.cols();
  design_.values = dense_.data();
  design_.centre = centre_.data();
}

void ChosenRows::add_entry(Index place, double value) {
  if (place < 0 || value == 0) return;
  places_.push_back(static_cast<int>(place));
  values_.push_back(value);
}

}  // namespace epreg
