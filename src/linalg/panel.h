// A block of rows with few columns, and its products. On such shapes the general product spends
// as long on edges and copies as on arithmetic.
#ifndef EPREG_LINALG_PANEL_H
#define EPREG_LINALG_PANEL_H

#include "linalg/slab.h"
#include "linalg/team.h"

namespace epreg {

// Beyond this a panel outgrows the caches, and gains little on the general product.
constexpr Index kMostPanelCols = 400;

class Panel {
 public:
  // `most_rows` is at most kBlockRows.
  Panel(Index most_rows, Index cols);

  // Sets the number of rows, and returns them to be filled.
  MatrixRef resize(Index rows);

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  PanelView view() const;

 private:
  friend class TriangularMap;

  Slab values_;
  Index rows_ = 0;
  Index cols_;
};

// Takes each row z of a panel to y = root z, for a lower triangular `root`.
class TriangularMap {
 public:
  TriangularMap(const Matrix& root, const Vector& direction);

  // The panels were made with the same size. Also gives each row's z' direction and y' y.
  void apply(Team& team, const Panel& from, Panel& to, VectorRef along, VectorRef squares,
             Lookahead& ahead) const;

 private:
  Slab matrix_;
};

// Sums of weight * y y' and of slope * y over the rows y of panels.
class PanelTotals {
 public:
  explicit PanelTotals(Index cols);

  // Null `weight` leaves the outer products out, and null `slope` the linear sums.
  void add(Team& team, const Panel& panel, const double* weight, const double* slope,
           Lookahead& ahead);

  // Only the lower triangle is defined.
  Matrix outer() const { return outer_.topLeftCorner(cols_, cols_); }
  Vector linear() const { return linear_.head(cols_); }

 private:
  Index cols_;
  Matrix outer_;
  Vector linear_;
};

}  // namespace epreg

#endif
