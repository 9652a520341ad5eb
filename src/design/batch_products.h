// Products of a centred design with a batch of vectors, at the cost of its stored entries. For
// batches, see linalg/sparse_rows.h.
#ifndef EPREG_DESIGN_BATCH_PRODUCTS_H
#define EPREG_DESIGN_BATCH_PRODUCTS_H

#include <functional>

#include "design/design.h"
#include "linalg/slab.h"
#include "linalg/sparse_rows.h"

namespace epreg {

// The cost of a walk for each vector, in dense entries.
double batch_work(const Design& design);

class BatchProducts {
 public:
  // Gets some rows, and a matrix with a column for each, which it may change. Threads call it at
  // once, on different rows.
  using Visit = std::function<void(Range rows, MatrixRef by_row)>;

  explicit BatchProducts(const Design& design);

  // Visits the rows with from X', or with zeros, and then sets `to` to what that leaves, times X.
  // One of the two may be null.
  void walk(Team& team, const Slab* from, const Visit& visit, Slab* to) const;

  const Design& design() const { return design_; }
  double work() const { return work_; }
  Index dense_columns() const { return static_cast<Index>(dense_.size()); }

 private:
  // What a batch gives the dense columns, and every row through the others' centres.
  struct Front {
    Matrix dense;
    Vector shift;
  };

  Front front_of(const Slab& batch) const;
  void walk_share(Team& team, Range share, const Slab* from, const Front& front, const Visit& visit,
                  Slab* to) const;

  const Design& design_;
  double work_;
  Columns dense_;
  Columns sparse_;
  // The sparse columns, uncentred, row by row.
  std::vector<Index> start_;
  std::vector<int> column_;
  std::vector<double> value_;
};

}  // namespace epreg

#endif
