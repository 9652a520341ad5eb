// Rows as a dense part, which goes through the panel kernels, and a few entries. A large factor
// beside some numeric columns is such a design, and so is a sparse matrix.
#ifndef EPREG_DESIGN_SPLIT_H
#define EPREG_DESIGN_SPLIT_H

#include <functional>

#include "design/design.h"
#include "linalg/panel.h"

namespace epreg {

// A split row is its `dense` columns, centred, then a one, then its `sparse` columns as stored.
struct ColumnSplit {
  Columns dense;
  Columns sparse;
  Index stored = 0;  // entries in the sparse columns

  // Only a column that is `allowed` to go uncentred, and is mostly zero, is left sparse.
  ColumnSplit(const Design& design, const Columns& columns,
              const std::function<bool(Index)>& allowed);

  Index front() const { return static_cast<Index>(dense.size()) + 1; }
  Index size() const { return front() + static_cast<Index>(sparse.size()); }
  // Whether products of split rows cost less than those of dense ones.
  bool pays(const Design& design) const;
};

// An entry, and its place in a split row.
struct RowEntry {
  Index place;
  double value;
};

// One thread's reading of blocks of at most kBlockRows split rows.
class SplitRows {
 public:
  SplitRows(const Design& design, const ColumnSplit& split);

  // Blocks are read in order, and the next one begins at row `next`.
  void read(Range rows, Index next);

  // Of row i of the block, in the order of their places.
  const RowEntry* begin(Index i) const { return entries_.data() + start_[top_ + i]; }
  const RowEntry* end(Index i) const { return begin(i + 1); }

  Panel front;
  Lookahead ahead;

 private:
  void list_entries(Range rows);

  const Design& design_;
  const ColumnSplit& split_;
  Index span_;  // the rows of one listing
  Range listed_{0, 0};
  Index top_ = 0;
  std::vector<Entries> unread_;  // of each sparse column
  std::vector<Index> start_;
  std::vector<RowEntry> entries_;
};

// Sums of weight * y y' and of slope * y, for y a split row whose front may have been mapped.
class SplitTotals {
 public:
  explicit SplitTotals(const ColumnSplit& split);

  // Null `weight` leaves the outer products out, and null `slope` the linear sums.
  void add(Team& team, SplitRows& rows, const Panel& front, const double* weight,
           const double* slope);

  // These end the sums. Both triangles are defined.
  Matrix take_outer();
  Vector take_linear();

 private:
  PanelTotals front_;
  // What every entry adds to lies together, where the cache can keep it. A column for each sparse
  // one: its sums with the front, with itself, and with the slopes.
  Matrix own_;
  Matrix outer_;  // between sparse columns, in the upper triangle
};

}  // namespace epreg

#endif
