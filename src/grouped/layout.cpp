#include "grouped/layout.h"

#include <numeric>

namespace epreg {
namespace {

// Sets that can be joined. Each is named by its least member.
class Sets {
 public:
  explicit Sets(Index size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  Index find(Index member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  void join(Index a, Index b) {
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Index> parent_;
};

}  // namespace

Order::Order(const Terms& terms, Index rows) : near_levels(terms[0].levels), place(terms.size()) {
  // The members are the far terms' levels, and then the near levels.
  std::vector<Index> first(terms.size());
  Index far_levels = 0;
  for (size_t t = 0; t < terms.size(); ++t) {
    (terms[t].near ? near_width : far_width) += terms[t].width;
    first[t] = far_levels;
    if (!terms[t].near) far_levels += terms[t].levels;
  }
  near_count = near_levels * near_width;
  Sets sets(far_levels + near_levels);
  for (size_t t = 0; t < terms.size(); ++t) {
    for (Index i = 0; i < rows && !terms[t].near; ++i) {
      sets.join(first[t] + terms[t].level[i] - 1, far_levels + terms[0].level[i] - 1);
    }
  }
  std::vector<Index> next(far_levels);
  for (size_t t = 0; t < terms.size(); ++t) {
    for (Index j = 0; j < terms[t].levels && !terms[t].near; ++j) {
      next[sets.find(first[t] + j)] += terms[t].width;
    }
  }
  block_start.push_back(0);
  for (Index& size : next) {
    if (size == 0) continue;
    const Index start = block_start.back();
    block_start.push_back(start + size);
    size = near_count + start;
  }
  count = near_count + block_start.back();

  Index within = 0;
  for (size_t t = 0; t < terms.size(); ++t) {
    for (Index j = 0; j < terms[t].levels; ++j) {
      if (terms[t].near) {
        place[t].push_back(static_cast<int>(j * near_width + within));
      } else {
        Index& free = next[sets.find(first[t] + j)];
        place[t].push_back(static_cast<int>(free));
        free += terms[t].width;
      }
    }
    within += terms[t].width;
  }
}

Layout::Layout(const Terms& terms, Index row_count) : Order(terms, row_count), rows(row_count) {
  effect.reserve(rows * (near_width + far_width));
  for (size_t t = 0; t < terms.size(); ++t) {
    for (int col = 0; col < terms[t].width; ++col) {
      for (Index i = 0; i < rows; ++i) effect.push_back(place[t][terms[t].level[i] - 1] + col);
    }
  }
  for (Index b = 0; b < blocks(); ++b) {
    for (Index j = 0; j < block(b).size(); ++j) {
      column_start.push_back(block_entries - block(b).begin);
      block_of.push_back(static_cast<int>(b));
      block_entries += block(b).size();
    }
  }
  link_start.assign(near_levels + 1, 0);
  sort_rows(terms[0].level);
  if (far_width > 0) find_links();
}

void Layout::sort_rows(const int* level) {
  row_start.assign(near_levels + 1, 0);
  for (Index i = 0; i < rows; ++i) ++row_start[level[i]];
  std::partial_sum(row_start.begin(), row_start.end(), row_start.begin());
  std::vector<Index> next = row_start;
  by_level.resize(rows);
  for (Index i = 0; i < rows; ++i) by_level[next[level[i] - 1]++] = static_cast<int>(i);
}

void Layout::find_links() {
  link.resize(rows * far_width);
  std::vector<Index> latest(count - near_count, -1);
  for (Index j = 0; j < near_levels; ++j) {
    const auto each_entry = [&](const auto& action) {
      for (Index s = row_start[j]; s < row_start[j + 1]; ++s) {
        for (Index slot = 0; slot < far_width; ++slot) {
          action(slot * rows + by_level[s],
                 effects_in(near_width + slot)[by_level[s]] - near_count);
        }
      }
    };
    each_entry([&](Index, Index far) {
      if (latest[far] < link_start[j]) linked.push_back(static_cast<int>(far));
      latest[far] = link_start[j];
    });
    link_start[j + 1] = static_cast<Index>(linked.size());
    std::sort(linked.begin() + link_start[j], linked.end());
    for (Index l = link_start[j]; l < link_start[j + 1]; ++l) latest[linked[l]] = l;
    each_entry([&](Index entry, Index far) { link[entry] = static_cast<int>(latest[far]); });
  }
}

}  // namespace epreg
