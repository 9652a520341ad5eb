#include "grouped/layout.h"

#include <numeric>

#include "grouped/sets.h"

namespace epreg {
namespace {

// The level of `outer` that has all rows of each level of `inner`, from one; or empty if one lacks
// such a level.
std::vector<int> outer_levels(const Term& inner, const Term& outer, Index rows) {
  std::vector<int> out(inner.levels);
  for (Index i = 0; i < rows; ++i) {
    int& known = out[inner.level[i] - 1];
    if (known != 0 && known != outer.level[i]) return {};
    known = outer.level[i];
  }
  return out;
}

// The levels of term t are the members from first[t] on.
void join_nested(const Terms& terms, const std::vector<Index>& first, Index rows, Sets& sets) {
  constexpr Index kMostEffects = 200;
  std::vector<Index> effects;
  for (const Term& term : terms) {
    if (!term.eliminated) effects.insert(effects.end(), term.levels, term.width);
  }
  for (size_t t = 0; t < terms.size(); ++t) {
    for (size_t u = 0; u < terms.size(); ++u) {
      if (t == u || terms[t].eliminated || terms[u].eliminated) continue;
      const std::vector<int> outer = outer_levels(terms[t], terms[u], rows);
      for (Index j = 0; j < static_cast<Index>(outer.size()); ++j) {
        if (outer[j] == 0) continue;
        const Index a = sets.find(first[t] + j);
        const Index b = sets.find(first[u] + outer[j] - 1);
        if (a == b || effects[a] + effects[b] > kMostEffects) continue;
        effects[a] = effects[b] = effects[a] + effects[b];
        sets.join(a, b);
      }
    }
  }
}

}  // namespace

Order::Order(const Terms& terms, Index rows, Blocks kind)
    : eliminated_levels(terms[0].levels), place(terms.size()) {
  // The members are the remaining terms' levels, and then the eliminated levels.
  std::vector<Index> first(terms.size());
  Index remaining_levels = 0;
  for (size_t t = 0; t < terms.size(); ++t) {
    (terms[t].eliminated ? eliminated_width : remaining_width) += terms[t].width;
    first[t] = remaining_levels;
    if (!terms[t].eliminated) remaining_levels += terms[t].levels;
  }
  eliminated_count = eliminated_levels * eliminated_width;
  Sets sets(remaining_levels + eliminated_levels);
  if (kind == Blocks::small) join_nested(terms, first, rows, sets);
  for (size_t t = 0; t < terms.size() && kind == Blocks::whole; ++t) {
    for (Index i = 0; i < rows && !terms[t].eliminated; ++i) {
      sets.join(first[t] + terms[t].level[i] - 1, remaining_levels + terms[0].level[i] - 1);
    }
  }
  std::vector<Index> next(remaining_levels);
  for (size_t t = 0; t < terms.size(); ++t) {
    for (Index j = 0; j < terms[t].levels && !terms[t].eliminated; ++j) {
      next[sets.find(first[t] + j)] += terms[t].width;
    }
  }
  block_start.push_back(0);
  for (Index& size : next) {
    if (size == 0) continue;
    const Index start = block_start.back();
    block_start.push_back(start + size);
    size = eliminated_count + start;
  }
  count = eliminated_count + block_start.back();

  Index within = 0;
  for (size_t t = 0; t < terms.size(); ++t) {
    for (Index j = 0; j < terms[t].levels; ++j) {
      if (terms[t].eliminated) {
        place[t].push_back(static_cast<int>(j * eliminated_width + within));
      } else {
        Index& free = next[sets.find(first[t] + j)];
        place[t].push_back(static_cast<int>(free));
        free += terms[t].width;
      }
    }
    within += terms[t].width;
  }
}

Layout::Layout(const Terms& terms, Index row_count, Blocks kind)
    : Order(terms, row_count, kind), rows(row_count) {
  effect.reserve(rows * (eliminated_width + remaining_width));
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
  link_start.assign(eliminated_levels + 1, 0);
  sort_rows(terms[0].level);
  if (remaining_width > 0) find_links();
}

void Layout::sort_rows(const int* level) {
  row_start.assign(eliminated_levels + 1, 0);
  for (Index i = 0; i < rows; ++i) ++row_start[level[i]];
  std::partial_sum(row_start.begin(), row_start.end(), row_start.begin());
  std::vector<Index> next = row_start;
  by_level.resize(rows);
  for (Index i = 0; i < rows; ++i) by_level[next[level[i] - 1]++] = static_cast<int>(i);
}

void Layout::find_links() {
  link.resize(rows * remaining_width);
  std::vector<Index> latest(remaining_count(), -1);
  for (Index j = 0; j < eliminated_levels; ++j) {
    const auto each_entry = [&](const auto& action) {
      for (Index s = row_start[j]; s < row_start[j + 1]; ++s) {
        for (Index slot = 0; slot < remaining_width; ++slot) {
          action(slot * rows + by_level[s],
                 effects_in(eliminated_width + slot)[by_level[s]] - eliminated_count);
        }
      }
    };
    each_entry([&](Index, Index remaining) {
      if (latest[remaining] < link_start[j]) linked.push_back(static_cast<int>(remaining));
      latest[remaining] = link_start[j];
    });
    link_start[j + 1] = static_cast<Index>(linked.size());
    std::sort(linked.begin() + link_start[j], linked.end());
    for (Index l = link_start[j]; l < link_start[j + 1]; ++l) latest[linked[l]] = l;
    each_entry(
        [&](Index entry, Index remaining) { link[entry] = static_cast<int>(latest[remaining]); });
  }
}

}  // namespace epreg
