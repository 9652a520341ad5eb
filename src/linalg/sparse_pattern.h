// Where the Cholesky factor of a sparse symmetric matrix has entries, under an order that keeps
// them few.
//
// Adjacent columns that have the same rows form a panel, which is dense. A run of too few such
// columns for the product kernels is left as panels of one column.
#ifndef EPREG_LINALG_SPARSE_PATTERN_H
#define EPREG_LINALG_SPARSE_PATTERN_H

#include <vector>

#include "linalg/operand.h"

namespace epreg {

// The row and the column of an entry, or of its mirror image.
struct Pair {
  int a;
  int b;
};

using Pairs = std::vector<Pair>;

// The order of elimination and what follows from it. It takes no more memory than the matrix.
struct Elimination {
  // The diagonal is implied, and `pairs` may repeat.
  Elimination(Index size, const Pairs& pairs);

  // Calls visit(column, row) for each entry of the factor below its diagonal, row by row.
  template <class Visit>
  void for_entries(const Visit& visit) const {
    std::vector<int> seen(order.size(), -1);
    for (int row = 0; row < static_cast<int>(order.size()); ++row) {
      seen[row] = row;
      for (Index e = start[row]; e < start[row + 1]; ++e) {
        for (int col = earlier[e]; seen[col] != row; col = parent[col]) {
          seen[col] = row;
          visit(col, row);
        }
      }
    }
  }

  std::vector<int> order;  // the unknown that takes each turn
  std::vector<int> turn;   // the reverse
  // The rest is in turns. For each row, the matrix's `earlier` columns begin at its `start`.
  std::vector<Index> start;
  std::vector<int> earlier;
  std::vector<int> parent;  // the first row of a column below the diagonal
  std::vector<int> height;  // the entries of a column of the factor
};

class SparsePattern {
 public:
  struct Panel {
    int first;  // of its columns
    int width;
    int height;    // of its rows, which begin with its own columns
    Index rows;    // where those are listed
    Index values;  // where its entries begin, column by column
    Index places;  // where the places of its rows in later panels are listed
  };

  SparsePattern(Index size, const Pairs& pairs);

  Index size() const { return static_cast<Index>(order_.size()); }
  Index entries() const { return entries_; }
  const std::vector<int>& order() const { return order_; }
  const std::vector<Panel>& panels() const { return panels_; }
  // Where the entry of two unknowns is stored. Negative if the factor has none there.
  Index entry(Index a, Index b) const;
  // The rows of a panel beyond its own columns.
  const int* below(const Panel& panel) const { return rows_.data() + panel.rows + panel.width; }

  // Those rows meet in a triangle of later panels. For each of its columns k, this calls
  // visit(k, base, place), where row k + i is stored at base + place[i].
  template <class Visit>
  void for_meetings(const Panel& panel, const Visit& visit) const {
    const int* row = below(panel);
    const int count = panel.height - panel.width;
    const int* place = places_.data() + panel.places;
    for (int k = 0; k < count;) {
      const Panel& later = panels_[owner_[row[k]]];
      for (; k < count && row[k] < later.first + later.width; ++k, ++place) {
        visit(k, later.values + static_cast<Index>(row[k] - later.first) * later.height, place);
      }
      place += count - k;
    }
  }

 private:
  void form_panels(const Elimination& elimination);
  void list_places();
  int place_in(const Panel& panel, int row) const;

  std::vector<int> order_;
  std::vector<int> turn_;
  std::vector<Panel> panels_;
  std::vector<int> owner_;  // the panel of each column
  std::vector<int> rows_;
  std::vector<int> places_;
  Index entries_ = 0;
};

}  // namespace epreg

#endif
