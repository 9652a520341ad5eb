#include "design/row_products.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linalg/panel.h"

namespace epreg {
namespace {

Columns all_columns(const Design& design) {
  Columns columns(design.cols);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

class NarrowWalker : public RowWalker {
 public:
  NarrowWalker(Team& team, const Design& design, const Whitening& law, Index block_rows)
      : team_(team),
        design_(design),
        whitening_(law.root, law.mean),
        rows_(std::min(block_rows, design.rows), design.cols),
        whitened_(std::min(block_rows, design.rows), design.cols),
        totals_(design.cols),
        ahead_(design.dense_columns(all_columns(design))) {}

  void read(Range rows, Index next, VectorRef mean, VectorRef var) override {
    design_.read_rows(rows, rows_.resize(rows.size()));
    ahead_.aim({next, std::min(next + rows.size(), design_.rows)});
    whitening_.apply(team_, rows_, whitened_, mean, var, ahead_);
  }

  void add(const double* weight, const double* slope) override {
    totals_.add(team_, whitened_, weight, slope, ahead_);
  }

  RowSums sums() override { return {totals_.outer(), totals_.linear()}; }

 private:
  Team& team_;
  const Design& design_;
  TriangularMap whitening_;
  Panel rows_;
  Panel whitened_;
  PanelTotals totals_;
  Lookahead ahead_;
};

class DenseWalker : public RowWalker {
 public:
  DenseWalker(Team& team, const Design& design, const Whitening& law, Index block_rows)
      : team_(team),
        design_(design),
        law_(law),
        rows_(std::min(block_rows, design.rows), design.cols),
        whitened_(ceil_div(design.cols, 8) * 8, rows_.rows()),
        root_(whitened_.rows(), design.cols),
        outer_(whitened_.rows(), whitened_.rows()) {
    // Rows of zeros fill the last vector, which spares the products their slow edge.
    root_.setZero();
    root_.topRows(design.cols) = law.root;
    outer_.setZero();
  }

  void read(Range rows, Index /*next*/, VectorRef mean, VectorRef var) override {
    count_ = rows.size();
    design_.read_rows(rows, rows_);
    const auto centred = rows_.topRows(count_);
    mean.noalias() = centred * law_.mean;
    multiply(team_, whitened_.leftCols(count_), view(root_, Shape::lower), view(centred).t());
    for (Index i = 0; i < count_; ++i) var(i) = whitened_.col(i).squaredNorm();
  }

  void add(const double* weight, const double* slope) override {
    auto block = whitened_.leftCols(count_);
    linear_.noalias() += block.topRows(design_.cols) * ConstVectorMap(slope, count_);
    if (weight == nullptr) return;
    for (Index i = 0; i < count_; ++i) block.col(i) *= std::sqrt(weight[i]);
    add_product(team_, outer_, view(block), view(block).t(), 1, Shape::lower);
  }

  RowSums sums() override { return {outer_.topLeftCorner(design_.cols, design_.cols), linear_}; }

 private:
  Team& team_;
  const Design& design_;
  const Whitening& law_;
  Slab rows_;
  Slab whitened_;
  Slab root_;
  Slab outer_;
  Vector linear_ = Vector::Zero(design_.cols);
  Index count_ = 0;
};

// Its sums are over the raw rows (x, 1); RowProducts::finish() whitens them.
class EntryWalker : public RowWalker {
 public:
  EntryWalker(const Design& design, const Vector& mean, const Matrix& covariance)
      : design_(design),
        mean_(mean),
        covariance_(covariance),
        sums_{Matrix::Zero(mean.size(), mean.size()), Vector::Zero(mean.size())} {}

  RowSums sums() override { return std::move(sums_); }

  void read(Range rows, Index /*next*/, VectorRef mean, VectorRef var) override {
    transpose(rows);
    for (Index i = 0; i < rows.size(); ++i) {
      double first = 0;
      double second = 0;
      for (Index e = start_[i]; e < start_[i + 1]; ++e) {
        const double* column = covariance_.col(cells_[e].col).data();
        double inner = 0.5 * cells_[e].value * column[cells_[e].col];
        for (Index f = e + 1; f < start_[i + 1]; ++f) {
          inner += cells_[f].value * column[cells_[f].col];
        }
        first += cells_[e].value * mean_(cells_[e].col);
        second += 2 * cells_[e].value * inner;
      }
      mean(i) = first;
      var(i) = std::max(second, 0.0);
    }
  }

  void add(const double* weight, const double* slope) override {
    for (std::size_t i = 0; i + 1 < start_.size(); ++i) {
      for (Index e = start_[i]; e < start_[i + 1]; ++e) {
        sums_.linear(cells_[e].col) += slope[i] * cells_[e].value;
        if (weight == nullptr) continue;
        double* column = sums_.outer.col(cells_[e].col).data();
        const double scaled = weight[i] * cells_[e].value;
        for (Index f = e; f < start_[i + 1]; ++f) column[cells_[f].col] += scaled * cells_[f].value;
      }
    }
  }

 private:
  struct Cell {
    Index col;
    double value;
  };

  // Lists each row's entries in column order, and a one at the end.
  void transpose(Range rows) {
    const Index first = design_.add_ones ? 1 : 0;
    found_.clear();
    start_.assign(rows.size() + 1, 1);
    start_[0] = 0;
    for (Index col = first; col < design_.cols; ++col) {
      const Entries entries = found_.emplace_back(design_.entries(col, rows));
      for (Index e = 0; e < entries.size; ++e) ++start_[entries.row[e] - rows.begin + 1];
    }
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    cells_.resize(start_.back());
    std::vector<Index> next(start_);
    for (Index col = first; col < design_.cols; ++col) {
      const Entries& entries = found_[col - first];
      for (Index e = 0; e < entries.size; ++e) {
        cells_[next[entries.row[e] - rows.begin]++] = {col, entries.value[e]};
      }
    }
    for (Index i = 0; i < rows.size(); ++i) cells_[next[i]] = {design_.cols, 1};
  }

  const Design& design_;
  const Vector& mean_;
  const Matrix& covariance_;
  RowSums sums_;
  std::vector<Entries> found_;
  std::vector<Index> start_;
  std::vector<Cell> cells_;
};

}  // namespace

RowProducts::RowProducts(Team& team, const Design& design, const Whitening& law)
    : design_(design), law_(law) {
  by_entries_ = design.sparse() && design.rows > 2 * design.cols && prepare_entries(team);
}

bool RowProducts::prepare_entries(Team& team) {
  const Index cols = design_.cols;
  const Index stored = design_.column_start[cols - (design_.add_ones ? 1 : 0)];
  if (stored * 10 > design_.rows * cols) return false;
  Vector constant = -ConstVectorMap(design_.centre, cols);
  if (design_.add_ones) constant(0) = 1;
  raw_root_.resize(cols, cols + 1);
  raw_root_.leftCols(cols) = law_.root;
  raw_root_.col(cols).noalias() = law_.root * constant;
  raw_mean_.resize(cols + 1);
  raw_mean_ << law_.mean, constant.dot(law_.mean);
  raw_covariance_.resize(cols + 1, cols + 1);
  multiply(team, raw_covariance_, view(raw_root_).t(), view(raw_root_), 1, Shape::lower);

  // A row's variance is a sum of terms of either sign. Compare their size with the result, on a
  // spread of rows.
  constexpr Index kProbes = 64;
  constexpr double kMostCancellation = 1e5;
  const Vector sd = raw_covariance_.diagonal().cwiseSqrt();
  Matrix rows(kProbes, cols);
  for (Index probe = 0; probe < kProbes; ++probe) {
    const Index row = probe * design_.rows / kProbes;
    design_.read_rows({row, row + 1}, rows.middleRows(probe, 1));
  }
  const Matrix whitened = product(team, view(law_.root, Shape::lower), view(rows).t());
  for (Index probe = 0; probe < kProbes; ++probe) {
    const double size =
        (rows.row(probe).transpose() - constant).cwiseAbs().dot(sd.head(cols)) + sd(cols);
    if (size * size > kMostCancellation * whitened.col(probe).squaredNorm()) return false;
  }
  return true;
}

std::unique_ptr<RowWalker> RowProducts::walker(Team& member) const {
  if (by_entries_) return std::make_unique<EntryWalker>(design_, raw_mean_, raw_covariance_);
  if (design_.cols <= kMostPanelCols) {
    return std::make_unique<NarrowWalker>(member, design_, law_, block_rows());
  }
  return std::make_unique<DenseWalker>(member, design_, law_, block_rows());
}

void RowProducts::finish(Team& team, RowSums& sums) const {
  if (!by_entries_) return;
  mirror_lower(sums.outer);
  const Matrix half = product(team, view(raw_root_), view(sums.outer));
  sums.outer.setZero(design_.cols, design_.cols);
  multiply(team, sums.outer, view(half), view(raw_root_).t(), 1, Shape::lower);
  sums.linear = raw_root_ * sums.linear;
}

void row_marginals(Team& team, const Design& design, const Whitening& law, VectorRef mean,
                   VectorRef var) {
  const RowProducts products(team, design, law);
  const Index entries = design.cols * design.cols;
  const Index lanes = lanes_for(team, entries, static_cast<double>(design.rows * entries));
  team.run(lanes, [&](Index lane, Team& member) {
    const auto walker = products.walker(member);
    const Range share = share_of(design.rows, lane, lanes);
    for (Index first = share.begin; first < share.end; first += products.block_rows()) {
      member.poll();
      const Index count = std::min(products.block_rows(), share.end - first);
      walker->read({first, first + count}, first + count, mean.segment(first, count),
                   var.segment(first, count));
    }
  });
}

}  // namespace epreg
