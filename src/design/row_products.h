// Products that walk over blocks of rows of a design, as tall data need.
#ifndef EPREG_DESIGN_ROW_PRODUCTS_H
#define EPREG_DESIGN_ROW_PRODUCTS_H

#include <memory>

#include "design/design.h"

namespace epreg {

// A normal law of the coefficients with covariance root' root, `root` lower triangular. A centred
// row z has the whitened form y = root z, whose squared length is its variance.
struct Whitening {
  Vector mean;
  Matrix root;
  double rounding = 1e-11;  // the relative error allowed in a row's variance
};

// Sums over rows of weight * y y' (the lower triangle) and of slope * y.
struct RowSums {
  Matrix outer;
  Vector linear;
};

// One thread's walk: read a block's marginals, then add its terms to the sums.
class RowWalker {
 public:
  RowWalker() = default;
  RowWalker(const RowWalker&) = delete;
  RowWalker& operator=(const RowWalker&) = delete;
  virtual ~RowWalker() = default;

  // The block that will be read next begins at row `next`.
  virtual void read(Range rows, Index next, VectorRef mean, VectorRef var) = 0;
  // Adds the block that was last read. Null `weight` leaves the outer products out.
  virtual void add(const double* weight, const double* slope) = 0;
  // Ends the walk.
  virtual RowSums sums() = 0;
};

class SplitLaw;

// Walks over blocks of at most kBlockRows rows.
class RowProducts {
 public:
  // Sparse columns are used through their entries when that is faster and loses few digits.
  // Otherwise each block is made dense and whitened before it is squared, which keeps the digits
  // that collinear or badly scaled columns would lose.
  RowProducts(Team& team, const Design& design, const Whitening& law);
  ~RowProducts();

  std::unique_ptr<RowWalker> walker(Team& member) const;
  // Completes the total of all walkers' sums.
  void finish(Team& team, RowSums& sums) const;

 private:
  const Design& design_;
  const Whitening& law_;
  std::unique_ptr<SplitLaw> split_;
};

// About the operations of a walk that reads and adds every row.
double walk_operations(const Design& design);

// The mean and variance of each centred row under a law.
void row_marginals(Team& team, const Design& design, const Whitening& law, VectorRef mean,
                   VectorRef var);

}  // namespace epreg

#endif
