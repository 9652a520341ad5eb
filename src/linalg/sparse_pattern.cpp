#include "linalg/sparse_pattern.h"

#include <Eigen/OrderingMethods>
#include <algorithm>
#include <numeric>

namespace epreg {
namespace {

// The distinct neighbours of each unknown that `keeps` allows, under the names that `turn` gives.
template <class Keeps>
void list_neighbours(const Pairs& pairs, const std::vector<int>& turn, const Keeps& keeps,
                     std::vector<Index>& start, std::vector<int>& found) {
  const auto each = [&](const auto& action) {
    for (const Pair& pair : pairs) {
      if (keeps(turn[pair.a], turn[pair.b])) action(turn[pair.a], turn[pair.b]);
      if (keeps(turn[pair.b], turn[pair.a])) action(turn[pair.b], turn[pair.a]);
    }
  };
  start.assign(turn.size() + 1, 0);
  each([&](int own, int) { ++start[own + 1]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  found.resize(start.back());
  std::vector<Index> end = start;
  each([&](int own, int other) { found[end[own]++] = other; });

  std::vector<int> seen(turn.size(), -1);
  Index kept = 0;
  for (int own = 0; own < static_cast<int>(turn.size()); ++own) {
    const Index first = start[own];
    start[own] = kept;
    for (Index e = first; e < end[own]; ++e) {
      if (seen[found[e]] != own) found[kept++] = found[e];
      seen[found[kept - 1]] = own;
    }
  }
  start.back() = kept;
  found.resize(kept);
}

std::vector<int> minimum_degree_order(Index size, const Pairs& pairs) {
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::vector<Index> start;
  std::vector<int> found;
  list_neighbours(
      pairs, order, [](int own, int other) { return own != other; }, start, found);
  Eigen::SparseMatrix<float> graph(size, size);
  graph.resizeNonZeros(start.back() + size);
  int* row = graph.innerIndexPtr();
  for (int own = 0; own < size; ++own) {
    *row++ = own;
    row = std::copy(found.begin() + start[own], found.begin() + start[own + 1], row);
    graph.outerIndexPtr()[own + 1] = static_cast<int>(row - graph.innerIndexPtr());
  }
  std::fill_n(graph.valuePtr(), graph.nonZeros(), 1.0F);
  // Eigen's AMDOrdering only makes a symmetric copy for this.
  Eigen::PermutationMatrix<Eigen::Dynamic> permutation;
  Eigen::internal::minimum_degree_ordering(graph, permutation);
  std::copy_n(permutation.indices().data(), size, order.begin());
  return order;
}

}  // namespace

Elimination::Elimination(Index size, const Pairs& pairs)
    : order(minimum_degree_order(size, pairs)), turn(size), parent(size, -1), height(size, 1) {
  for (int k = 0; k < size; ++k) turn[order[k]] = k;
  list_neighbours(
      pairs, turn, [](int own, int other) { return other < own; }, start, earlier);
  for_entries([&](int col, int row) {
    if (parent[col] < 0) parent[col] = row;
    ++height[col];
  });
}

SparsePattern::SparsePattern(Index size, const Pairs& pairs) : owner_(size) {
  const Elimination elimination(size, pairs);
  order_ = elimination.order;
  turn_ = elimination.turn;
  form_panels(elimination);
  std::vector<Index> next;
  for (const Panel& panel : panels_) {
    rows_[panel.rows] = panel.first;
    next.push_back(panel.rows + 1);
  }
  elimination.for_entries([&](int col, int row) {
    if (panels_[owner_[col]].first == col) rows_[next[owner_[col]]++] = row;
  });
  list_places();
}

void SparsePattern::form_panels(const Elimination& elimination) {
  constexpr int kLeastWidth = 6;
  constexpr int kLeastHeight = 16;
  const std::vector<int>& height = elimination.height;
  Index rows = 0;
  for (int first = 0, end = 0; first < size(); first = end) {
    end = first + 1;
    while (elimination.parent[end - 1] == end && height[end - 1] == height[end] + 1) ++end;
    const bool wide = end - first >= kLeastWidth && height[first] >= kLeastHeight;
    const int width = wide ? end - first : 1;
    for (int col = first; col < end; col += width) {
      std::fill_n(owner_.begin() + col, width, static_cast<int>(panels_.size()));
      panels_.push_back({col, width, height[col], rows, entries_, 0});
      rows += height[col];
      entries_ += static_cast<Index>(width) * height[col];
    }
  }
  rows_.resize(rows);
}

void SparsePattern::list_places() {
  for (Panel& panel : panels_) {
    panel.places = static_cast<Index>(places_.size());
    const int* row = below(panel);
    const int count = panel.height - panel.width;
    for (int k = 0; k < count; ++k) {
      if (k > 0 && owner_[row[k]] == owner_[row[k - 1]]) continue;
      for (int i = k; i < count; ++i) places_.push_back(place_in(panels_[owner_[row[k]]], row[i]));
    }
  }
}

int SparsePattern::place_in(const Panel& panel, int row) const {
  if (row < panel.first + panel.width) return row - panel.first;
  const int* first = rows_.data() + panel.rows;
  const int* found = std::lower_bound(first + panel.width, first + panel.height, row);
  return found < first + panel.height && *found == row ? static_cast<int>(found - first) : -1;
}

Index SparsePattern::entry(Index a, Index b) const {
  const int col = std::min(turn_[a], turn_[b]);
  const Panel& panel = panels_[owner_[col]];
  const int place = place_in(panel, std::max(turn_[a], turn_[b]));
  if (place < 0) return -1;
  return panel.values + static_cast<Index>(col - panel.first) * panel.height + place;
}

}  // namespace epreg
