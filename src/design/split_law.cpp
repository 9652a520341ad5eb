#include "design/split_law.h"

#include <cmath>
#include <utility>

namespace epreg {
namespace {

// Replaces `columns` by Q and returns T, where columns = Q T. Gram-Schmidt needs two rounds to
// leave Q orthonormal to rounding.
Matrix orthonormalise(Matrix& columns) {
  const Index count = columns.cols();
  Matrix triangle = Matrix::Zero(count, count);
  for (Index j = count - 1; j >= 0; --j) {
    const auto later = columns.rightCols(count - 1 - j);
    for (int round = 0; round < 2; ++round) {
      const Vector along = later.transpose() * columns.col(j);
      columns.col(j) -= later * along;
      triangle.col(j).tail(along.size()) += along;
    }
    triangle(j, j) = columns.col(j).stableNorm();
    if (triangle(j, j) > 0) columns.col(j) /= triangle(j, j);
  }
  return triangle;
}

}  // namespace

class SplitLaw::Walker : public RowWalker {
 public:
  Walker(Team& team, const SplitLaw& law)
      : team_(team),
        law_(law),
        rows_(law.design_, law.split_),
        whitening_(law.triangle_, law.front_mean_),
        whitened_(kBlockRows, law.split_.front()),
        totals_(law.split_) {}

  void read(Range rows, Index next, VectorRef mean, VectorRef var) override {
    rows_.read(rows, next);
    whitening_.apply(team_, rows_.front, whitened_, mean, var, rows_.ahead);
    const PanelView dense = whitened_.view();
    for (Index i = 0; i < rows.size(); ++i) {
      double second = var(i);
      for (const RowEntry* entry = rows_.begin(i); entry != rows_.end(i); ++entry) {
        const Index col = entry->place - dense.cols;
        const double* own = law_.own_.col(col).data();
        double inner = entry->value * own[dense.cols];
        for (Index j = 0; j < dense.cols; ++j) inner += own[j] * dense.data[j * dense.step + i];
        for (const RowEntry* other = rows_.begin(i); other != entry; ++other) {
          inner += other->value * law_.covariance_(other->place - dense.cols, col);
        }
        mean(i) += entry->value * own[dense.cols + 1];
        second += 2 * entry->value * inner;
      }
      var(i) = std::max(second, 0.0);
    }
  }

  void add(const double* weight, const double* slope) override {
    totals_.add(team_, rows_, whitened_, weight, slope);
  }

  RowSums sums() override { return {totals_.take_outer(), totals_.take_linear()}; }

 private:
  Team& team_;
  const SplitLaw& law_;
  SplitRows rows_;
  TriangularMap whitening_;
  Panel whitened_;
  SplitTotals totals_;
};

SplitLaw::SplitLaw(Team& team, const Design& design, ColumnSplit split, const Whitening& law)
    : design_(design), split_(std::move(split)), front_mean_(split_.front()) {
  const Index front = split_.front();
  const Index count = split_.size() - front;
  basis_.resize(design.cols, front);
  sparse_root_.resize(design.cols, count);
  Vector centre(count);
  for (Index j = 0; j + 1 < front; ++j) basis_.col(j) = law.root.col(split_.dense[j]);
  for (Index j = 0; j < count; ++j) {
    sparse_root_.col(j) = law.root.col(split_.sparse[j]);
    centre(j) = design.centre[split_.sparse[j]];
  }
  // The front's one stands for the centres of the sparse columns.
  basis_.col(front - 1).noalias() = -sparse_root_ * centre;
  const Vector sparse_mean = entries_at(law.mean, split_.sparse);
  front_mean_ << entries_at(law.mean, split_.dense), -centre.dot(sparse_mean);
  triangle_ = orthonormalise(basis_);

  // Some columns of a lower triangle, in order, are lower too.
  const Operand sparse = view(sparse_root_, Shape::lower);
  covariance_.resize(count, count);
  multiply(team, covariance_, sparse.t(), sparse, 1, Shape::lower);
  mirror_lower(covariance_);
  own_.resize(front + 2, count);
  multiply(team, own_.topRows(front), view(basis_).t(), sparse);
  own_.row(front) = 0.5 * covariance_.diagonal();
  own_.row(front + 1) = sparse_mean;
}

bool SplitLaw::keeps_digits(Team& team, const Whitening& law) const {
  constexpr Index kProbes = 64;
  constexpr Index kTogether = 4;  // a search of each column finds several rows as soon as one
  constexpr double kRounding = 1e-16;
  const Index front = split_.front();
  const Vector sd = covariance_.diagonal().cwiseSqrt();
  Matrix rows(kProbes, design_.cols);
  for (Index probe = 0; probe < kProbes; probe += kTogether) {
    const Index row = probe * (design_.rows - kTogether) / kProbes;
    design_.read_rows({row, row + kTogether}, rows.middleRows(probe, kTogether));
  }
  const Matrix whitened = product(team, view(law.root, Shape::lower), view(rows).t());
  Vector dense = Vector::Ones(front);
  for (Index probe = 0; probe < kProbes; ++probe) {
    for (Index j = 0; j + 1 < front; ++j) dense(j) = rows(probe, split_.dense[j]);
    double size = (triangle_ * dense).norm();
    for (Index j = 0; j < sd.size(); ++j) {
      const Index col = split_.sparse[j];
      size += std::abs(rows(probe, col) + design_.centre[col]) * sd(j);
    }
    if (kRounding * size * size > law.rounding * whitened.col(probe).squaredNorm()) return false;
  }
  return true;
}

std::unique_ptr<RowWalker> SplitLaw::walker(Team& member) const {
  return std::make_unique<Walker>(member, *this);
}

void SplitLaw::whiten(Team& team, RowSums& sums) const {
  const Index front = split_.front();
  const Index count = split_.size() - front;
  const Operand sparse = view(sparse_root_, Shape::lower);
  Matrix half(design_.cols, split_.size());
  multiply(team, half.leftCols(front), sparse, view(sums.outer.bottomLeftCorner(count, front)));
  // No two columns of one factor share a row.
  if (const auto among = sums.outer.bottomRightCorner(count, count); among.isDiagonal(0)) {
    half.rightCols(count) = sparse_root_ * among.diagonal().asDiagonal();
  } else {
    multiply(team, half.rightCols(count), sparse, view(among));
  }
  add_product(team, half, view(basis_), view(sums.outer.topRows(front)));
  sums.outer.setZero(design_.cols, design_.cols);
  multiply(team, sums.outer, view(half.rightCols(count)), sparse.t(), 1, Shape::lower);
  add_product(team, sums.outer, view(half.leftCols(front)), view(basis_).t(), 1, Shape::lower);
  sums.linear = basis_ * sums.linear.head(front) + sparse_root_ * sums.linear.tail(count);
}

}  // namespace epreg
