// Where the random effects lie in their precision matrix, which has the form [A D; D' V].
//
// The `eliminated` effects are those of one grouping factor. A row has only one of its levels, so A
// has a small block for each. The others are `remaining`. Eliminating A couples only remaining
// effects that rows link to each other, so what is left of V has a dense block for each such set: a
// small one for each top level of nested factors, and a single one for crossed factors.
#ifndef EPREG_GROUPED_LAYOUT_H
#define EPREG_GROUPED_LAYOUT_H

#include <cstdint>
#include <vector>

#include "prior/structure.h"

namespace epreg {

// One term, such as (1 + x | g), on borrowed columns.
struct Term {
  const int* level;  // of each row, from one
  const double* z;   // `width` columns; null for a column of ones
  Index width;
  Index levels;
  bool eliminated;
  std::shared_ptr<const Structure> structure;  // null if its levels are independent
};

// The eliminated terms come first.
using Terms = std::vector<Term>;

// Small blocks hold only remaining effects that are nested, and no more than a few hundred. They
// leave out the rest of the coupling: see coupling.h.
enum class Blocks : std::uint8_t { whole, small };

// The order of the effects: the eliminated ones level by level, and then the remaining ones block
// by block.
struct Order {
  Order(const Terms& terms, Index rows, Blocks kind);

  Index remaining_count() const { return block_start.back(); }
  Index blocks() const { return static_cast<Index>(block_start.size()) - 1; }
  Range block(Index b) const { return {block_start[b], block_start[b + 1]}; }

  Index eliminated_width = 0;  // the effects of one eliminated level
  Index remaining_width = 0;   // the remaining effects of one row
  Index eliminated_levels = 0;
  Index eliminated_count = 0;
  Index count = 0;
  std::vector<std::vector<int>> place;  // of the first effect of each level of each term
  std::vector<Index> block_start;       // among the remaining effects
};

struct Layout : Order {
  Layout(const Terms& terms, Index row_count, Blocks kind);

  // Entry `slot` of each row, the eliminated ones first.
  const int* effects_in(Index slot) const { return effect.data() + slot * rows; }
  const int* links_in(Index remaining_slot) const { return link.data() + remaining_slot * rows; }
  Range links_of(Index level) const { return {link_start[level], link_start[level + 1]}; }
  // Of a level's `links`, those from link l on that share its block end here.
  Index block_end(Index l, Range links) const {
    const Index end = block(block_of[linked[l]]).end;
    if (linked[links.end - 1] < end) return links.end;
    while (linked[l] < end) ++l;
    return l;
  }
  Range rows_of(Index level) const { return {row_start[level], row_start[level + 1]}; }

  Index rows;
  // The rows of one eliminated level after another.
  std::vector<Index> row_start;
  std::vector<int> by_level;
  std::vector<int> effect;
  // The entries of D: for each eliminated level, the remaining effects that share a row with it, in
  // order.
  std::vector<Index> link_start;
  std::vector<int> linked;
  std::vector<int> link;  // where each remaining entry of each row is among those
  // The blocks are stored one after another. Remaining effects a and b of one block meet at
  // column_start[b] + a.
  std::vector<Index> column_start;
  std::vector<int> block_of;
  Index block_entries = 0;

 private:
  void sort_rows(const int* level);
  void find_links();
};

}  // namespace epreg

#endif
