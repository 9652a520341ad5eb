#include "design/split.h"

#include <numeric>

namespace epreg {
namespace {

// Each listing visits every column, so it covers as many blocks as the cache holds the entries of.
Index listing_span(Index rows, Index stored) {
  constexpr Index kListedEntries = 24'000;
  return std::max(kListedEntries * rows / std::max(stored, rows), 32 * kBlockRows);
}

}  // namespace

ColumnSplit::ColumnSplit(const Design& design, const Columns& columns,
                         const std::function<bool(Index)>& allowed) {
  for (const Index col : columns) {
    const bool few = design.compressed(col) && design.entries(col).size * 4 <= design.rows;
    (few && allowed(col) ? sparse : dense).push_back(col);
  }
  for (const Index col : sparse) stored += design.entries(col).size;
}

bool ColumnSplit::pays(const Design& design) const {
  const Index count = size() - front();
  return front() <= kMostPanelCols && 2 * count >= front() && stored * 10 <= design.rows * count;
}

SplitRows::SplitRows(const Design& design, const ColumnSplit& split)
    : front(kBlockRows, split.front()),
      ahead(design.dense_columns(split.dense)),
      design_(design),
      split_(split),
      span_(listing_span(design.rows, split.stored)) {}

void SplitRows::read(Range rows, Index next) {
  MatrixRef block = front.resize(rows.size());
  for (Index j = 0; j + 1 < block.cols(); ++j) {
    design_.read(split_.dense[j], rows, 1, block.col(j).data());
  }
  block.rightCols(1).setOnes();
  ahead.aim({next, std::min(next + rows.size(), design_.rows)});
  if (rows.end > listed_.end) {
    const bool skipping = next > rows.end;
    const Index end = skipping ? rows.end : rows.begin + span_;
    list_entries({rows.begin, std::min(end, design_.rows)});
  }
  top_ = rows.begin - listed_.begin;
}

void SplitRows::list_entries(Range rows) {
  if (rows.begin < listed_.end || unread_.empty()) {
    unread_.clear();
    for (const Index col : split_.sparse) {
      unread_.push_back(design_.entries(col, {rows.begin, design_.rows}));
    }
  }
  listed_ = rows;
  std::vector<Entries> found;
  found.reserve(split_.sparse.size());
  // While the entries are filled in, start_[i + 1] moves from the start of row i to its end.
  start_.assign(rows.size() + 2, 0);
  for (Entries& rest : unread_) {
    Index first = 0;
    while (first < rest.size && rest.row[first] < rows.begin) ++first;
    Index end = first;
    for (; end < rest.size && rest.row[end] < rows.end; ++end) {
      ++start_[rest.row[end] - rows.begin + 2];
    }
    found.push_back({rest.row + first, rest.value + first, end - first});
    __builtin_prefetch(rest.value + first);
    rest = {rest.row + end, rest.value + end, rest.size - end};
  }
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
  entries_.resize(start_.back());
  Index place = split_.front();
  for (const Entries& entries : found) {
    for (Index e = 0; e < entries.size; ++e) {
      entries_[start_[entries.row[e] - rows.begin + 1]++] = {place, entries.value[e]};
    }
    ++place;
  }
}

SplitTotals::SplitTotals(const ColumnSplit& split)
    : front_(split.front()),
      own_(Matrix::Zero(split.front() + 2, split.size() - split.front())),
      outer_(Matrix::Zero(split.size(), split.size())) {}

void SplitTotals::add(Team& team, SplitRows& rows, const Panel& front, const double* weight,
                      const double* slope) {
  front_.add(team, front, weight, slope, rows.ahead);
  const PanelView dense = front.view();
  for (Index i = 0; i < front.rows(); ++i) {
    for (const RowEntry* entry = rows.begin(i); entry != rows.end(i); ++entry) {
      double* own = own_.col(entry->place - dense.cols).data();
      if (slope != nullptr) own[dense.cols + 1] += slope[i] * entry->value;
      if (weight == nullptr) continue;
      const double scaled = weight[i] * entry->value;
      for (Index j = 0; j < dense.cols; ++j) own[j] += scaled * dense.data[j * dense.step + i];
      own[dense.cols] += scaled * entry->value;
      for (const RowEntry* other = rows.begin(i); other != entry; ++other) {
        outer_(other->place, entry->place) += scaled * other->value;
      }
    }
  }
}

Matrix SplitTotals::take_outer() {
  Matrix out(outer_.rows(), outer_.cols());
  copy_transposed(outer_, out);
  const Matrix front = front_.outer();
  out.topLeftCorner(front.rows(), front.cols()) = front;
  out.bottomLeftCorner(own_.cols(), front.cols()) = own_.topRows(front.cols()).transpose();
  out.diagonal().tail(own_.cols()) = own_.row(front.cols());
  mirror_lower(out);
  outer_.resize(0, 0);
  return out;
}

Vector SplitTotals::take_linear() {
  const Vector front = front_.linear();
  Vector out(front.size() + own_.cols());
  out << front, own_.row(front.size() + 1).transpose();
  return out;
}

}  // namespace epreg
